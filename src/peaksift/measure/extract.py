"""The points of a run that lie in a range of m/z."""

import numpy as np

from peaksift.core.arrays import Floats, Ints, Singles
from peaksift.core.kernel import kernel
from peaksift.core.signal import first_at_least


@kernel
def strongest_in_scans(
    offsets: Ints, mz: Floats, intensity: Singles, first: int, stop: int, low: float, high: float
) -> tuple[Floats, Floats]:
    """The intensity and m/z of the strongest point in each of the scans `first:stop`, or zeros."""
    trace, masses = np.zeros(stop - first), np.zeros(stop - first)
    for scan in range(first, stop):
        point = first_at_least(mz, offsets[scan], offsets[scan + 1], low)
        while point < offsets[scan + 1] and mz[point] <= high:
            if intensity[point] > trace[scan - first]:
                trace[scan - first], masses[scan - first] = intensity[point], mz[point]
            point += 1
    return trace, masses


@kernel
def points_in_box(
    offsets: Ints, mz: Floats, first: int, stop: int, low: float, high: float
) -> tuple[Ints, Ints]:
    """The index and the scan of every point in the box."""
    starts, stops = np.empty(stop - first, np.int64), np.empty(stop - first, np.int64)
    size = 0
    for scan in range(first, stop):
        point = starts[scan - first] = first_at_least(mz, offsets[scan], offsets[scan + 1], low)
        while point < offsets[scan + 1] and mz[point] <= high:
            point += 1
        stops[scan - first] = point
        size += point - starts[scan - first]
    points, scans = np.empty(size, np.int64), np.empty(size, np.int64)
    size = 0
    for scan in range(first, stop):
        for point in range(starts[scan - first], stops[scan - first]):
            points[size], scans[size] = point, scan
            size += 1
    return points, scans
