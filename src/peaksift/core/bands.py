"""A run's points sorted into narrow bands of m/z, for reading many ions' traces.

As a run is stored, a trace's points lie a whole scan apart, and each would wait for memory. In a
band they lie side by side. The leading bits of a float rise with its logarithm, so they number
bands that are about equally wide in ppm.
"""

import math
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints, Singles
from peaksift.core.kernel import kernel
from peaksift.core.lookup import prefetch
from peaksift.core.run import Run

POINT = np.dtype([("mz", np.float64), ("scan", np.int32), ("intensity", np.float32)], align=True)
FRACTION_BITS = 52
POINTS_AHEAD = 4  # as many as memory delivers at once
COARSEST, FINEST = 6, 14  # there are 2 to these powers of bands from one m/z to its double


class Bands(NamedTuple):
    """Band `b` holds `points[offsets[b]:offsets[b + 1]]`, in order of scan and then of m/z.

    The bits of its m/z, less the last `dropped`, are `first + b`. The two outermost bands also
    hold all that lies beyond them.
    """

    dropped: int
    first: int
    offsets: Ints
    points: np.ndarray


def bands_around(run: Run, low: Floats, high: Floats) -> Bands:
    """The points in and near these windows of m/z, which are the only ones that can be read."""
    proper = (low > 0) & (high >= low) & np.isfinite(high)
    ends, usual = np.ones(2), 1.0
    if proper.any():
        ends = np.array([low[proper].min(), high[proper].max()])
        usual = max(float(np.median(high[proper] / low[proper])) - 1, 1e-9)
    dropped = FRACTION_BITS - min(max(int(-math.log2(usual)), COARSEST), FINEST)
    first, last = (ends.view(np.int64) >> dropped).tolist()
    bands = Bands(dropped, first - 1, np.zeros(last - first + 4, np.int64), np.empty(0, POINT))
    points = _sorted_in(bands, _wanted(bands, low, high), run.offsets, run.mz, run.intensity)
    return bands._replace(points=points)


@kernel
def _band(mz: float, dropped: int, first: int, count: int) -> int:
    return min(max(int(np.float64(mz).view(np.int64) >> dropped) - first, 0), count - 1)


@kernel
def bands_between(bands: Bands, low: float, high: float) -> tuple[int, int]:
    """The first band that a window touches, and the one after its last."""
    layout = bands.dropped, bands.first, len(bands.offsets) - 1
    return (_band(low, *layout), _band(high, *layout) + 1) if low <= high else (0, 0)


@kernel
def _wanted(bands: Bands, low: Floats, high: Floats) -> Flags:
    wanted = np.zeros(len(bands.offsets) - 1, np.bool_)
    for window in range(len(low)):
        first, stop = bands_between(bands, low[window], high[window])
        for band in range(first, stop):
            wanted[band] = True
    return wanted


@kernel
def _sorted_in(
    bands: Bands, wanted: Flags, scans: Ints, mz: Floats, intensity: Singles
) -> np.ndarray:
    """The points of the `wanted` bands. Fills the bands' `offsets`."""
    offsets, layout = bands.offsets, (bands.dropped, bands.first, len(wanted))
    kept, stops, count = np.empty(len(mz) + 1, np.uint32), np.empty(len(scans) - 1, np.int64), 0
    for scan in range(len(stops)):
        for point in range(np.uint64(scans[scan]), np.uint64(scans[scan + 1])):
            kept[np.uint64(count)] = point
            count += wanted[np.uint64(_band(mz[point], *layout))]
        stops[scan] = count
    for point in kept[:count]:
        offsets[np.uint64(_band(mz[point], *layout) + 1)] += 1
    total = 0
    for band in range(1, len(offsets)):  # the start of the band before, until that is filled
        offsets[band], total = total, total + offsets[band]
    points, start = np.empty(count, POINT), 0
    for scan in range(len(stops)):
        for point in kept[start : stops[scan]]:
            after = np.uint64(_band(mz[point], *layout) + 1)
            one = points[np.uint64(offsets[after])]
            one["mz"], one["scan"], one["intensity"] = mz[point], scan, intensity[point]
            offsets[after] += 1
            prefetch(points, offsets[after] + POINTS_AHEAD)
        start = int(stops[scan])
    return points


@kernel
def points_from(bands: Bands, band: int, first: int) -> np.ndarray:
    """A band's points from the scan `first` on."""
    start, stop = bands.offsets[band], bands.offsets[band + 1]
    end = stop
    while start < stop:
        middle = (start + stop) >> 1
        start, stop = (
            (middle + 1, stop) if bands.points[middle]["scan"] < first else (start, middle)
        )
    return bands.points[start:end]


@kernel
def strongest_in_scans(
    bands: Bands, first: int, stop: int, low: float, high: float
) -> tuple[Floats, Floats]:
    """The intensity and m/z of the strongest point in each of the scans `first:stop`, or zeros."""
    trace, masses = np.zeros(stop - first), np.zeros(stop - first)
    for band in range(*bands_between(bands, low, high)):
        for point in points_from(bands, band, first):
            if point["scan"] >= stop:
                break
            i = np.uint64(point["scan"] - first)
            if low <= point["mz"] <= high and point["intensity"] > trace[i]:
                trace[i], masses[i] = point["intensity"], point["mz"]
    return trace, masses


@kernel
def points_in_box(bands: Bands, first: int, stop: int, low: float, high: float) -> np.ndarray:
    """Every `POINT` in the box, in order of scan and then of m/z."""
    places = np.zeros(stop - first + 1, np.int64)
    for band in range(*bands_between(bands, low, high)):
        for point in points_from(bands, band, first):
            if point["scan"] >= stop:
                break
            places[np.uint64(point["scan"] - first + 1)] += low <= point["mz"] <= high
    total = 0
    for i in range(len(places)):
        total += places[i]
        places[i] = total
    found = np.empty(total, POINT)
    for band in range(*bands_between(bands, low, high)):
        for point in points_from(bands, band, first):
            if point["scan"] >= stop:
                break
            if low <= point["mz"] <= high:
                scan = np.uint64(point["scan"] - first)
                found[places[scan]] = point
                places[scan] += 1
    return found
