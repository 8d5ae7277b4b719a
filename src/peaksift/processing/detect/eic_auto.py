"""The `auto` EIC builder: follow each ion outward from its most intense point.

The most intense point has the best m/z, so a trace starts there, and no noise point can claim part
of it first. The expected m/z follows the trace, which lets it drift with the intensity, and leaps
with it where the ion's m/z moves further than the tolerance from one scan to the next.
"""

import math

import numpy as np

from peaksift.core.arrays import Bytes, Flags, Floats, Ints, Singles
from peaksift.core.kernel import kernel
from peaksift.core.lookup import Points, advance, band_of, prefetch
from peaksift.core.mass import tolerance_terms
from peaksift.core.peaks import Eics
from peaksift.core.run import Run
from peaksift.processing.detect.floor import detection_floor
from peaksift.processing.detect.leaps import COLLAPSE, STRONG_FLOORS, leap
from peaksift.processing.detect.settings import DetectSettings

MEMORY = 0.8  # the share of its weight that a point keeps in the expected m/z, a scan later
FEWEST_POINTS = 4  # noise often makes three in a row
GAP_WIDTHS = 1 / 3  # of the narrowest peak: a longer gap ends a trace
SHORTEST_GAP = 2  # scans that any trace may miss
AHEAD = 6  # scans whose points are fetched from memory in advance


def build_eics(run: Run, settings: DetectSettings) -> Eics:
    """All traces of a run."""
    gap = max(SHORTEST_GAP, round(GAP_WIDTHS * settings.peak_width[0] / run.scan_seconds))
    strong = STRONG_FLOORS * detection_floor(run)
    return follow_ions(run, settings.ppm, gap, settings.noise, settings.noise, len(run.mz), strong)


def follow_ions(
    run: Run,
    ppm: float,
    longest_gap: int,
    noise: float,
    least_seed: float,
    most: int,
    strong: float = math.inf,
) -> Eics:
    """The `most` most intense traces that reach `least_seed`, made of points that reach `noise`.

    A trace may leap between points that reach `strong`.
    """
    tolerance = tolerance_terms(ppm)
    seeds = _seeds(run.offsets, run.mz, run.intensity, tolerance, float(np.float32(least_seed)))
    seeds.sort()
    taken = run.intensity < np.float32(noise)
    points, scans, offsets = _follow(run.points, tolerance, taken, seeds, longest_gap, most, strong)
    return Eics(offsets, scans, run.mz[points], run.intensity[points])


@kernel
def _seeds(
    offsets: Ints, mz: Floats, intensity: Singles, tolerance: tuple[float, float], least: float
) -> Ints:
    """The points with a match in the scans either side, as keys that sort by intensity.

    All three must reach `least`. The loops are written to have no branch to mispredict.
    """
    keys, bits, count = np.empty(len(mz) + 1, np.int64), intensity.view(np.int32), 0
    room = 1
    for scan in range(len(offsets) - 1):
        room = max(room, offsets[scan + 1] - offsets[scan] + 1)
    # A row for the even scans, and one for the odd.
    points, masses = np.empty((2, room), np.int64), np.empty((2, room))
    matches, sizes = np.zeros((2, room), np.uint8), np.zeros(2, np.uint64)
    for scan in range(len(offsets) - 1):
        new, old, size = scan % 2, 1 - scan % 2, np.uint64(0)
        for point in range(offsets[scan], offsets[scan + 1]):
            points[new, size], masses[new, size], matches[new, size] = point, mz[point], 0
            size += np.uint64(intensity[point] >= least)
        sizes[new] = size
        _match(masses[old, : sizes[old]], masses[new, :size], tolerance, matches[old], matches[new])
        for k in range(sizes[old]):
            keys[count] = np.int64(bits[points[old, k]]) << 32 | points[old, k]
            count += matches[old, k] == 3
    return keys[:count]


@kernel
def _match(
    old: Floats, new: Floats, tolerance: tuple[float, float], of_old: Bytes, of_new: Bytes
) -> None:
    """Merge two scans' rising masses. Near pairs get bit 1 in `of_old` and bit 2 in `of_new`.

    Each step waits for the one before, so the lower and the upper half take their steps together.
    """

    def advanced(i: np.uint64, j: np.uint64) -> tuple[np.uint64, np.uint64]:
        step = new[j] - old[i]
        near = np.uint8(abs(step) <= max(tolerance[0], tolerance[1] * old[i]))
        of_old[i] |= near
        of_new[j] |= near + near
        return i + np.uint64(step > 0), j + np.uint64(step <= 0)

    olds, news, half = np.uint64(len(old)), np.uint64(len(new)), np.uint64(len(old) // 2)
    i = j = np.uint64(0)
    k, m = half, np.uint64(np.searchsorted(new, old[len(old) // 2 - 1], "right") if half else 0)
    while i < half and k < olds and max(j, m) < news:
        (i, j), (k, m) = advanced(i, j), advanced(k, m)
    while i < half and j < news:
        i, j = advanced(i, j)
    while k < olds and m < news:
        k, m = advanced(k, m)


@kernel
def _follow(
    run: Points,
    tolerance: tuple[float, float],
    taken: Flags,
    seeds: Ints,
    longest_gap: int,
    most: int,
    strong: float,
) -> tuple[Ints, Ints, Ints]:
    points, scans = np.empty(len(run.mz), np.int64), np.empty(len(run.mz), np.int64)
    starts = np.empty(len(run.mz) // FEWEST_POINTS + 2, np.int64)
    chosen = np.empty(len(run.offsets), np.int64)
    traces = size = starts[0] = 0
    for rank in range(len(seeds) - 1, -1, -1):
        seed = seeds[rank] & 0xFFFFFFFF
        if taken[seed]:
            continue
        scan = np.searchsorted(run.offsets, seed, side="right") - 1
        taken[seed], chosen[scan] = True, seed
        reach = max(tolerance[0], tolerance[1] * run.mz[seed])
        first = last = scan
        for step in (-1, 1):
            end = _extend(run, reach, taken, chosen, scan, step, longest_gap, strong)
            first, last = min(first, end), max(last, end)
        for scan in range(first, last + 1):
            if chosen[scan] >= 0:
                points[size], scans[size] = chosen[scan], scan
                size += 1
        if size - starts[traces] >= FEWEST_POINTS:
            traces += 1
            starts[traces] = size
        size = starts[traces]
        if traces == most:
            break
    return points[:size], scans[:size], starts[: traces + 1]


@kernel
def _extend(
    run: Points,
    reach: float,
    taken: Flags,
    chosen: Ints,
    scan: int,
    step: int,
    longest_gap: int,
    strong: float,
) -> int:
    """Choose the most intense free match scan by scan; return the last scan that had one."""
    offsets, mz, intensity, edges, starts = run
    expected, weight = mz[chosen[scan]], np.float64(intensity[chosen[scan]])
    band = band_of(edges, expected - 2 * reach)
    end = scan
    scan += step
    while 0 <= scan < len(offsets) - 1 and abs(scan - end) <= longest_gap + 1:
        while edges[band] > expected - reach:
            band -= 1
        ahead = starts[band, min(max(scan + AHEAD * step, 0), len(offsets) - 2)]
        prefetch(mz, ahead + 2)
        prefetch(mz, ahead + 10)
        prefetch(intensity, ahead + 4)
        prefetch(taken, ahead + 4)
        best = -1
        point = advance(mz, starts[band, scan], offsets[scan + 1], expected - reach)
        while point < offsets[scan + 1] and mz[point] <= expected + reach:
            if not taken[point] and (best < 0 or intensity[point] > intensity[best]):
                best = point
            point += 1
        level, found = intensity[chosen[end]], intensity[best] if best >= 0 else 0.0
        if level >= strong and found < COLLAPSE * level and end == scan - step:
            further = leap(run, taken, chosen, scan, step, reach, max(strong, found / COLLAPSE))
            if further >= 0:
                best, weight = further, np.float64(0)
        chosen[scan] = best
        if best >= 0:
            taken[best], end = True, scan
            weight = MEMORY * weight + intensity[best]
            expected += (mz[best] - expected) * intensity[best] / weight
        scan += step
    return end
