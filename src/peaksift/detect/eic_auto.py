"""The `auto` EIC builder: follow each ion outward from its most intense point.

The most intense point has the best m/z, so a trace starts there, and no noise point can claim part
of it first. The expected m/z follows the trace, which lets it drift with the intensity.
"""

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints, Singles
from peaksift.core.kernel import kernel
from peaksift.core.mass import tolerance_mz
from peaksift.core.peaks import Eics
from peaksift.core.run import Run
from peaksift.core.signal import first_at_least
from peaksift.detect.settings import DetectSettings

MEMORY = 0.8  # the share of its weight that a point keeps in the expected m/z, a scan later
FEWEST_POINTS = 4


def build_eics(run: Run, settings: DetectSettings) -> Eics:
    """All traces of a run. A trace ends at a gap of a third of the narrowest peak's width."""
    longest_gap = max(2, round(settings.peak_width[0] / run.scan_seconds / 3))
    return follow_ions(run, settings.ppm, longest_gap, settings.noise, len(run.mz))


def follow_ions(run: Run, ppm: float, longest_gap: int, noise: float, most: int) -> Eics:
    """The `most` most intense traces, made of points that reach `noise`."""
    tolerance = tolerance_mz(run.mz, ppm)
    taken = run.intensity < np.float32(noise)
    seeds = np.flatnonzero(_in_three_scans(run.offsets, run.mz, tolerance) & ~taken)
    seeds = _most_intense_first(seeds, run.intensity)
    points, scans, offsets = _follow(
        run.offsets, run.mz, run.intensity, tolerance, taken, seeds, longest_gap, most
    )
    return Eics(offsets, scans, run.mz[points], run.intensity[points])


def _most_intense_first(points: Ints, intensity: Singles) -> Ints:
    """Sort by one packed key: quicker than a stable argsort, and as repeatable."""
    keys = intensity[points].view(np.int32).astype(np.int64) << 32 | points
    keys.sort()
    return keys[::-1] & 0xFFFFFFFF


@kernel
def _in_three_scans(offsets: Ints, mz: Floats, tolerance: Floats) -> Flags:
    """Whether each point has a match in the scan before and in the scan after."""
    found = np.zeros(len(mz), np.bool_)
    for scan in range(1, len(offsets) - 2):
        before, after = offsets[scan - 1], offsets[scan + 1]
        for point in range(offsets[scan], offsets[scan + 1]):
            low, high = mz[point] - tolerance[point], mz[point] + tolerance[point]
            while before < offsets[scan] and mz[before] < low:
                before += 1
            if before < offsets[scan] and mz[before] <= high:
                while after < offsets[scan + 2] and mz[after] < low:
                    after += 1
                found[point] = after < offsets[scan + 2] and mz[after] <= high
    return found


@kernel
def _follow(
    offsets: Ints,
    mz: Floats,
    intensity: Singles,
    tolerance: Floats,
    taken: Flags,
    seeds: Ints,
    longest_gap: int,
    most: int,
) -> tuple[Ints, Ints, Ints]:
    points, scans = np.empty(len(mz), np.int64), np.empty(len(mz), np.int64)
    starts = np.zeros(len(mz) // FEWEST_POINTS + 2, np.int64)
    chosen = np.empty(len(offsets), np.int64)
    traces = size = 0
    for seed in seeds:
        if taken[seed] or traces == most:
            continue
        scan = np.searchsorted(offsets, seed, side="right") - 1
        taken[seed], chosen[scan] = True, seed
        first = last = scan
        for step in (-1, 1):
            end = _extend(
                offsets, mz, intensity, tolerance[seed], taken, chosen, scan, step, longest_gap
            )
            first, last = min(first, end), max(last, end)
        for scan in range(first, last + 1):
            if chosen[scan] >= 0:
                points[size], scans[size] = chosen[scan], scan
                size += 1
        if size - starts[traces] >= FEWEST_POINTS:
            traces += 1
            starts[traces] = size
        size = starts[traces]
    return points[:size], scans[:size], starts[: traces + 1]


@kernel
def _extend(
    offsets: Ints,
    mz: Floats,
    intensity: Singles,
    tolerance: float,
    taken: Flags,
    chosen: Ints,
    scan: int,
    step: int,
    longest_gap: int,
) -> int:
    """Choose the most intense free match scan by scan; return the last scan that had one."""
    expected, weight = mz[chosen[scan]], np.float64(intensity[chosen[scan]])
    end = scan
    scan += step
    while 0 <= scan < len(offsets) - 1 and abs(scan - end) <= longest_gap + 1:
        best = -1
        point = first_at_least(mz, offsets[scan], offsets[scan + 1], expected - tolerance)
        while point < offsets[scan + 1] and mz[point] <= expected + tolerance:
            if not taken[point] and (best < 0 or intensity[point] > intensity[best]):
                best = point
            point += 1
        chosen[scan] = best
        if best >= 0:
            taken[best], end = True, scan
            weight = MEMORY * weight + intensity[best]
            expected += (mz[best] - expected) * intensity[best] / weight
        scan += step
    return end
