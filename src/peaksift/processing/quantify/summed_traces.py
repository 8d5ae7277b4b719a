"""Each feature's traces added up over the runs: noise averages out, and a real peak stays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from peaksift.core.arrays import Bytes, Floats, Ints, Singles
from peaksift.core.features import TRACE_POINTS, FeatureBounds, Traces
from peaksift.core.kernel import kernel
from peaksift.core.signal import smoothed
from peaksift.processing.quantify.peak_descriptors import DESCRIPTORS, SIZE, describe
from peaksift.processing.quantify.targets import trace_windows

DESCRIBED = ("misfit", "wide_misfit", "pass", "base", "loud_side", "stray")
SMOOTHING_POINTS = 1.5  # about a sixth of a peak's width at half height
CLOSEST = 0.003  # to a correlation of 1: nearer tells no more


@dataclass(frozen=True)
class SummedTraces:
    """A row a feature, at the points of its short traces.

    `halves` holds the sums of the even and of the odd runs, in falling order of area. The points
    `inside[:, 0]` to `inside[:, 1]` lie within the bounds, and those of `recorded` within the
    runs' time.
    """

    start: Floats
    step: Floats
    halves: Floats
    inside: Ints
    recorded: Ints

    @cached_property
    def whole(self) -> Floats:
        """The sum of all runs."""
        return self.halves.sum(axis=1)


def summed_traces(traces: Traces, bounds: FeatureBounds, span: tuple[float, float]) -> SummedTraces:
    """`span` is the aligned time of the runs' first and last scans."""
    start = np.asarray(traces.start)
    step = np.maximum((traces.stop - start) / (TRACE_POINTS - 1), 1e-9)

    def points(first: Floats | float, last: Floats | float) -> Ints:
        ends = np.ceil((first - start) / step), np.floor((last - start) / step)
        inside = np.nan_to_num(np.column_stack(ends)).clip(0, TRACE_POINTS - 1)
        return np.sort(inside).astype(np.int64)

    recorded = points(*span)
    inside = points(bounds.rt_min, bounds.rt_max).clip(recorded[:, :1], recorded[:, 1:])
    return SummedTraces(start, step, _add_up(traces.levels, traces.top, inside), inside, recorded)


def summed_alone(times: Floats, trace: Floats, first: int, last: int) -> SummedTraces:
    """A single trace, with its peak in the scans `first..last`, as a study would hold it."""
    low, high = times[[first]], times[[last]]
    mz = np.zeros(1)
    bounds = FeatureBounds(("",), mz, mz, mz, (low + high) / 2, low, high)
    start, stop = trace_windows(bounds, 0.0)
    values = np.interp(np.linspace(start[0], stop[0], TRACE_POINTS), times, trace)
    levels = np.rint(255 * values / (values.max() or 1)).astype(np.uint8)[None, None]
    one = np.ones((1, 1), np.float32)
    traces = Traces(("",), ("",), start, stop, np.zeros((1, 1), np.int64), one, levels)
    return summed_traces(traces, bounds, (times[0], times[-1]))


@kernel
def _add_up(levels: Bytes, top: Singles, inside: Ints) -> Floats:
    """A run is weighted by the root of its signal, so that many empty runs do not drown a few."""
    halves = np.zeros((len(levels), 2, levels.shape[2]))
    for f in range(len(levels)):
        for k in range(levels.shape[1]):
            signal = 0.0
            for i in range(inside[f, 0], inside[f, 1] + 1):
                signal += levels[f, k, i] * top[f, k]
            weight = top[f, k] * np.sqrt(signal)
            for i in range(levels.shape[2]):
                halves[f, k % 2, i] += weight * levels[f, k, i]
    return halves


def sum_shape(sums: SummedTraces) -> dict[str, Floats]:
    """Descriptors of the sum, as they are of one run's trace; NaN where it has no signal."""
    rows = _describe_all(sums.whole, sums.inside, sums.recorded)
    return {f"peak_sum_{name}": rows[:, DESCRIPTORS.index(f"peak_{name}")] for name in DESCRIBED}


def halves_agreement(sums: SummedTraces) -> Floats:
    """log10(1 - r) between the sums of two halves of the runs."""
    return distance(_correlate_halves(sums.halves, sums.recorded))


def distance(r: Floats) -> Floats:
    """log10(1 - r), and 0 for no correlation or a negative one."""
    return np.log10(np.clip(1 - r, CLOSEST, 1))


@kernel
def _describe_all(sums: Floats, inside: Ints, recorded: Ints) -> Floats:
    rows = np.zeros((len(sums), SIZE))
    for f in range(len(sums)):
        start, stop = recorded[f, 0], recorded[f, 1] + 1
        first, last = inside[f, 0] - start, inside[f, 1] - start
        if describe(sums[f, start:stop], first, last, 1.0, rows[f]) <= 0:
            for column in range(SIZE):
                rows[f, column] = np.nan
    return rows


@kernel
def _correlate_halves(halves: Floats, recorded: Ints) -> Floats:
    r = np.zeros(len(halves))
    for f in range(len(halves)):
        start, stop = recorded[f, 0], recorded[f, 1] + 1
        even = smoothed(halves[f, 0, start:stop], SMOOTHING_POINTS)
        r[f] = correlation(even, smoothed(halves[f, 1, start:stop], SMOOTHING_POINTS))
    return r


@kernel
def correlation(x: Floats, y: Floats) -> float:
    """Pearson's r; 0 if either does not vary."""
    mean_x = mean_y = xx = yy = xy = 0.0
    for i in range(len(x)):
        mean_x, mean_y = mean_x + x[i] / len(x), mean_y + y[i] / len(x)
    for i in range(len(x)):
        dx, dy = x[i] - mean_x, y[i] - mean_y
        xx, yy, xy = xx + dx * dx, yy + dy * dy, xy + dx * dy
    flat = xx <= 1e-18 * mean_x * mean_x or yy <= 1e-18 * mean_y * mean_y
    return 0.0 if flat else xy / np.sqrt(xx) / np.sqrt(yy)
