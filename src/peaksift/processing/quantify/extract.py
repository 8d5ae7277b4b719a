"""The points of a run that lie in a range of m/z."""

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.core.lookup import Points, advance, band_of


@kernel
def strongest_in_scans(
    points: Points, first: int, stop: int, low: float, high: float
) -> tuple[Floats, Floats]:
    """The intensity and m/z of the strongest point in each of the scans `first:stop`, or zeros."""
    offsets, mz, intensity = points.offsets, points.mz, points.intensity
    starts = _first_points(points, first, stop, low)
    trace, masses = np.zeros(stop - first), np.zeros(stop - first)
    for i in range(stop - first):
        point = starts[i]
        while point < offsets[first + i + 1] and mz[point] <= high:
            if intensity[point] > trace[i]:
                trace[i], masses[i] = intensity[point], mz[point]
            point += 1
    return trace, masses


@kernel
def points_in_box(
    points: Points, first: int, stop: int, low: float, high: float
) -> tuple[Ints, Ints]:
    """The index and the scan of every point in the box."""
    offsets, mz = points.offsets, points.mz
    starts, stops = _first_points(points, first, stop, low), np.empty(stop - first, np.int64)
    size = 0
    for i in range(stop - first):
        point = starts[i]
        while point < offsets[first + i + 1] and mz[point] <= high:
            point += 1
        stops[i] = point
        size += point - starts[i]
    found, scans = np.empty(size, np.int64), np.empty(size, np.int64)
    size = 0
    for i in range(stop - first):
        for point in range(starts[i], stops[i]):
            found[size], scans[size] = point, first + i
            size += 1
    return found, scans


@kernel
def _first_points(points: Points, first: int, stop: int, low: float) -> Ints:
    offsets, mz, near = points.offsets, points.mz, points.starts[band_of(points.edges, low)]
    starts = np.empty(stop - first, np.int64)
    for scan in range(first, stop):
        starts[scan - first] = advance(mz, near[scan], offsets[scan + 1], low)
    return starts
