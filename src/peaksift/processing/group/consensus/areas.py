"""Every compound's bounds, baseline and area in every run of a region."""

import math
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.compound import Chromatograms, Compound
from peaksift.processing.group.consensus.outline import cell_of, walk_down

OWN_BOUNDS_FLOORS = 30.0  # a peak this strong shows by itself that it lasts longer than usual
LONGEST = 2.0  # in lengths of the usual flank
STRETCH = 1.5  # in widths: the baseline is the lowest mean over this long a stretch,
CONTEXT = 4.0  # within this many widths of the bounds
LEVEL = 1.6  # a stretch this many times as high as the lowest holds a peak
OWN_TAIL = 2.0  # a level after the peak beyond this many times that before it is its own tail


class Integrated(NamedTuple):
    """A compound in each run. `apex`, `start` and `stop` are in cells.

    `height` is above the baseline, and `under` is the area below that. `contested` is the share of
    the area that lies where a neighbour has signal too. If it overlaps others, `curves` are its
    own fitted curve and those of its neighbours.
    """

    apex: Floats
    start: Floats
    stop: Floats
    area: Floats
    height: Floats
    under: Floats
    contested: Floats
    curves: Floats | None = None


def bounds_of(one: Compound, traces: Chromatograms) -> tuple[Floats, Floats]:
    """Where a compound begins and ends in each run."""
    _, _, before, after = one.outline
    return _bounds(traces, one.position, one.height, before, after, one.outline.width)


@kernel
def _bounds(
    traces: Chromatograms,
    position: Floats,
    height: Floats,
    before: float,
    after: float,
    width: float,
) -> tuple[Floats, Floats]:
    start, stop = position - before, position + after
    for run in range(len(position)):
        apex = int(position[run] + 0.5)
        if height[run] >= OWN_BOUNDS_FLOORS * traces.floor[run] and 0 <= apex < traces.raw.shape[1]:
            first = walk_down(traces.smooth[run], apex, -1, width)
            last = walk_down(traces.smooth[run], apex, 1, width)
            start[run] = min(start[run], max(first, position[run] - LONGEST * before))
            stop[run] = max(stop[run], min(last, position[run] + LONGEST * after))
    return start, stop


def integrate_alone(
    one: Compound, start: Floats, stop: Floats, traces: Chromatograms
) -> Integrated:
    """All that lies above the baseline is the compound's."""
    start, stop, area, height, under = _alone(traces, one.position, start, stop, one.outline.width)
    return Integrated(one.position, start, stop, area, height, under, np.zeros(len(area)))


@kernel
def _alone(
    traces: Chromatograms, position: Floats, start: Floats, stop: Floats, width: float
) -> tuple[Floats, Floats, Floats, Floats, Floats]:
    runs, size = traces.raw.shape
    start, stop = start.copy(), stop.copy()
    area, height, under = np.zeros(runs), np.zeros(runs), np.zeros(runs)
    for run in range(runs):
        raw, smooth, seconds = traces.raw[run], traces.smooth[run], traces.seconds[run]
        apex = cell_of(position[run], size)
        first = _retreat(smooth, apex, min(cell_of(start[run], size), apex), width)
        last = _retreat(smooth, apex, max(cell_of(stop[run], size), apex), width)
        start[run], stop[run] = first, last
        level, slope = baseline(raw, seconds, first, last, width)
        net = core = 0.0
        for i in range(first, last + 1):
            base = level + slope * (i - first)
            net, under[run] = net + (raw[i] - base) * seconds[i], under[run] + base * seconds[i]
            if abs(i - position[run]) <= width / 2 + 0.5:
                core += max(raw[i] - base, 0.0) * seconds[i]
                height[run] = max(height[run], smooth[i] - base)
        area[run] = max(net, core)  # a dip beside the apex is no reason to read 0
    return start, stop, area, height, under


@kernel
def _retreat(smooth: Floats, apex: int, bound: int, width: float) -> int:
    """Draw a bound back to the valley before something higher that it runs into in this run."""
    step = 1 if bound > apex else -1
    valley, top = apex, smooth[apex]
    for i in range(apex, bound + step, step):
        if abs(i - apex) <= width / 2:
            valley, top = i, max(top, smooth[i])
        elif smooth[i] <= smooth[valley]:
            valley = i
    return valley if smooth[bound] > 2 * smooth[valley] + 0.3 * top else bound


@kernel
def baseline(
    raw: Floats, seconds: Floats, first: int, last: int, width: float
) -> tuple[float, float]:
    """The level at `first` and the slope of the background under `first..last`.

    Each side's level is its mean, without what stands well above its lowest stretch.
    """
    size, context = max(int(STRETCH * width), 3), int(CONTEXT * width) + 3
    left = _level(raw, seconds, max(first - context, 0), first + 1, size)
    right = _level(raw, seconds, last, min(last + context + 1, len(raw)), size)
    if math.isinf(min(left, right)):
        return 0.0, 0.0
    left = right if math.isinf(left) else left
    right = left if math.isinf(right) else min(right, OWN_TAIL * left)
    # The background lies under the trace: not above its start, nor above its mean.
    edge = max(size // 3, 1)
    left = min(left, max(right, _lowest_mean(raw, seconds, first, min(first + size, last), edge)))
    mean = _lowest_mean(raw, seconds, first, last + 1, last - first + 1)
    if left + right > 2 * mean:
        left = right = min(left, right, mean)
    return left, (right - left) / max(last - first, 1)


@kernel
def _level(raw: Floats, seconds: Floats, start: int, stop: int, size: int) -> float:
    """The mean of the stretches of this size that are not far above the lowest."""
    lowest = _lowest_mean(raw, seconds, start, stop, size)
    total, count, levels, stretches = 0.0, 0, 0.0, 0
    for i in range(start, stop):
        if seconds[i] > 0:
            total, count = total + raw[i] - (raw[i - size] if count >= size else 0.0), count + 1
            if count >= size and total <= LEVEL * lowest * size:
                levels, stretches = levels + total / size, stretches + 1
    return max(levels / stretches, 0.0) if stretches else lowest


@kernel
def _lowest_mean(raw: Floats, seconds: Floats, start: int, stop: int, size: int) -> float:
    """Infinite if the run does not cover a stretch of this size."""
    lowest, total, count = math.inf, 0.0, 0
    for i in range(start, stop):
        if seconds[i] > 0:
            total, count = total + raw[i] - (raw[i - size] if count >= size else 0.0), count + 1
            if count >= size:
                lowest = min(lowest, total)
    return max(lowest, 0.0) / size
