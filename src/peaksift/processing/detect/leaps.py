"""Where an ion went whose m/z moved further than the tolerance from one scan to the next.

An overloaded detector does that to the top of a peak. A strong ion does not vanish at once, nor
does one come from nothing: where both happen side by side, they are one ion. A neighbour that the
instrument resolves is in the scans before, and so is never taken.
"""

from peaksift.core.arrays import Flags, Ints
from peaksift.core.kernel import kernel
from peaksift.core.lookup import Points
from peaksift.core.signal import first_at_least

LONGEST_LEAP_PPM = 120.0  # an overloaded centroid stays within its peak's width in m/z
STRONG_FLOORS = 30.0  # weaker ions come and go at the floor, and overload nothing
COLLAPSE = 0.25  # a trace that falls to this share in one scan may have moved
STEEPEST = 30.0  # the most that a narrow peak's flank rises or falls in a scan, as a factor
SATELLITE_PPM = 400.0  # so far from a higher ion, points may be its ringing
FULL_SCAN = 50  # points; the lowest of so many is the scan's own floor


@kernel
def leap(
    run: Points, taken: Flags, chosen: Ints, scan: int, step: int, reach: float, least: float
) -> int:
    """The free point of `scan` that takes over from the one chosen a `step` before, or -1.

    It reaches `least`.
    """
    mz, intensity, last = run.mz, run.intensity, chosen[scan - step]
    best = _highest_near(run, scan, mz[last], LONGEST_LEAP_PPM * 1e-6 * mz[last], -1)
    if best < 0 or taken[best] or intensity[best] < least:
        return -1
    if not intensity[last] / STEEPEST <= intensity[best] <= STEEPEST * intensity[last]:
        return -1
    for before in (scan - step, scan - 2 * step):
        if 0 <= before < len(run.offsets) - 1:
            own = _highest_near(run, before, mz[best], reach, chosen[before])
            if own >= 0 and STEEPEST * intensity[own] >= intensity[best]:
                return -1
    return best if _stands_out(run, scan, best) and _stands_out(run, scan - step, last) else -1


@kernel
def _highest_near(run: Points, scan: int, centre: float, reach: float, but: int) -> int:
    """The highest point of a scan within `reach` of `centre`, other than `but`; -1 for none."""
    best, stop = -1, run.offsets[scan + 1]
    point = first_at_least(run.mz, run.offsets[scan], stop, centre - reach)
    while point < stop and run.mz[point] <= centre + reach:
        if point != but and (best < 0 or run.intensity[point] > run.intensity[best]):
            best = point
        point += 1
    return best


@kernel
def _stands_out(run: Points, scan: int, point: int) -> bool:
    """Whether a point tops its surroundings and its scan's floor, which an Orbitrap varies."""
    centre = run.mz[point]
    if _highest_near(run, scan, centre, SATELLITE_PPM * 1e-6 * centre, -1) != point:
        return False
    for other in range(run.offsets[scan], run.offsets[scan + 1]):
        if STRONG_FLOORS * run.intensity[other] <= run.intensity[point]:
            return True
    return run.offsets[scan + 1] - run.offsets[scan] < FULL_SCAN
