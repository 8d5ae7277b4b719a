"""A region's traces, and the compounds on them. Times and widths are in cells of the region."""

from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints, Singles
from peaksift.core.kernel import kernel
from peaksift.core.signal import smoothed

SMOOTHING = 0.15  # the smoother's sigma, in usual widths at half height
LEAST_SMOOTHING = 0.5  # and in scans
BACKGROUND = 0.3  # the quantile of a region's trace that counts as its background


class Scales(NamedTuple):
    """`floor` is each run's detection floor, and `slack` how far its alignment may be off.

    `scan` is the time between scans, `usual` the study's usual width at half height, and
    `tolerance` how far an apex usually lies from its feature's.
    """

    floor: Floats
    slack: Floats
    scan: float
    usual: float
    tolerance: float


class Chromatograms(NamedTuple):
    """One region, a row a run. `seconds` is the run's own time in each cell; the rest is as in
    `Scales`.
    """

    raw: Floats
    smooth: Floats
    seconds: Floats
    background: Floats
    scanned: Flags
    floor: Floats
    slack: Floats
    scan: float
    usual: float
    tolerance: float


COMPOUND = np.dtype(
    [
        ("home", np.float64),  # its usual time
        ("picked_width", np.float64),
        ("half_before", np.float64),  # from its apex to half its height, in the traces
        ("half_after", np.float64),
        ("before", np.float64),  # and to its ends
        ("after", np.float64),
        ("heavy_share", np.float64),  # its 13C ion's height over its own, or NaN
        ("lighter", np.int64),  # the feature of which it may be the 13C ion, or -1
        ("part_of", np.int64),  # the compound that took it in, else itself; -1 once dropped
        ("host", np.int64),  # the compound on whose flank it was found, else itself
        ("sure", np.bool_),  # surely no noise
        ("common", np.bool_),  # found often enough to be a feature
        ("usual", np.bool_),  # it shows in a neighbour's usual profile
        ("moved", np.bool_),
        ("unresolved", np.bool_),  # it may hold a second compound
    ],
    align=True,
)

# A compound in one run.
PEAK = np.dtype(
    [
        ("apex", np.float64),
        ("start", np.float64),
        ("stop", np.float64),
        ("area", np.float64),
        ("height", np.float64),  # above the baseline
        ("under", np.float64),  # the area below the baseline
        ("contested", np.float64),  # the share of its area that a neighbour has a claim to
    ]
)


class Compounds(NamedTuple):
    """A row of `COMPOUND` for each cluster of a region, and spare rows for shoulders.

    The other fields have a column a run. `apex` and `height` are those of the picked peaks: NaN
    and 0 where there is none. `position` is where the compound lies, once that is decided.
    """

    rows: np.ndarray
    apex: Floats
    height: Floats
    position: Floats


@kernel
def smoothing_of(scan: float, usual: float) -> float:
    """The sigma, in cells, with which a region's traces are smoothed."""
    return max(SMOOTHING * usual, LEAST_SMOOTHING * scan)


@kernel
def prepared(
    values: Singles, seconds: Floats, first: int, scales: Scales
) -> tuple[Floats, Floats, Floats, Floats]:
    """The first fields of `Chromatograms`, for traces that start at the grid's cell `first`."""
    runs, size = values.shape
    raw, smooth, own = np.empty((runs, size)), np.zeros((runs, size)), np.empty((runs, size))
    background = np.zeros(runs)
    for run in range(runs):
        filled = 0
        for i in range(size):
            raw[run, i], own[run, i] = values[run, i], seconds[run, first + i]
            filled += values[run, i] > 0
        if filled:
            trace = smoothed(raw[run], smoothing_of(scales.scan, scales.usual))
            for i in range(size):
                smooth[run, i] = trace[i]
            background[run] = quantile(trace, BACKGROUND) if 2 * filled > size else 0.0
    return raw, smooth, own, background


@kernel
def width_of(one: np.void) -> float:
    """A compound's width at half height."""
    return float(one["half_before"] + one["half_after"])


@kernel
def picks(height: Floats) -> int:
    """The number of runs with a picked peak."""
    count = 0
    for value in height:
        count += value > 0
    return count


@kernel
def take_peak(compounds: Compounds, taker: int, giver: int, run: int) -> None:
    """Give one compound another's peak of a run."""
    compounds.apex[taker, run] = compounds.apex[giver, run]
    compounds.height[taker, run] = compounds.height[giver, run]


@kernel
def median(values: Floats) -> float:
    """The median of the values that are not NaN, which it reorders; NaN if there are none."""
    return quantile(values, 0.5)


@kernel
def quantile(values: Floats, share: float) -> float:
    """Any other quantile, likewise."""
    size = 0
    for value in values:
        if not np.isnan(value):
            values[size], size = value, size + 1
    if size == 0:
        return np.nan
    place = share * (size - 1)
    low, high, middle = 0, size - 1, int(np.ceil(place))
    while low < high:  # Hoare's selection
        pivot, i, j = values[middle], low, high
        while i <= j:
            while values[i] < pivot:
                i += 1
            while values[j] > pivot:
                j -= 1
            if i <= j:
                values[i], values[j], i, j = values[j], values[i], i + 1, j - 1
        low, high = (i if j < middle else low), (j if middle < i else high)
    below = values[0]
    for i in range(1, middle):
        below = max(below, values[i])
    return values[middle] - (middle - place) * (values[middle] - below)


@kernel
def median_difference(one: Floats, other: Floats) -> float:
    """The median of `one - other` over the runs that have both."""
    values = np.empty(len(one))
    for run in range(len(one)):
        values[run] = one[run] - other[run]
    return median(values)


@kernel
def highest_first(values: Floats, most: int) -> Ints:
    """The places of the highest values above 0. Equal ones keep their order."""
    places, count = np.empty(most, np.int64), 0
    for i in range(len(values)):
        if values[i] > 0 and (count < most or values[i] > values[places[most - 1]]):
            place = min(count, most - 1)
            while place > 0 and values[places[place - 1]] < values[i]:
                places[place], place = places[place - 1], place - 1
            places[place], count = i, min(count + 1, most)
    return places[:count]


@kernel
def cell_of(position: float, size: int) -> int:
    """The nearest of a trace's cells."""
    return min(max(int(position + 0.5), 0), size - 1)


@kernel
def level_at(traces: Floats, run: int, position: float) -> float:
    """A run's trace between its cells, and level beyond its ends."""
    last = traces.shape[1] - 1
    position = min(max(position, 0.0), last)
    i = int(position)
    return traces[run, i] + (position - i) * (traces[run, min(i + 1, last)] - traces[run, i])
