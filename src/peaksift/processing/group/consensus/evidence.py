"""What a trace says about a second peak beside a first: a bump, and a notch between the two."""

import math
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.core.signal import lowest_between
from peaksift.processing.group.consensus.compound import (
    Chromatograms,
    cell_of,
    level_at,
    smoothing_of,
)

# The noise of a point of intensity y is taken as a multiple of sqrt((0.03 y)^2 + 0.15 floor y):
# the spray's flicker, and the counting of ions. On Orbitraps and TOFs the multiple is near 1.
FLICKER, COUNTING = 0.03, 0.15
CLEAR_FLOORS = 2.0  # below this a trace breaks off at random, which shows neither noise nor shape
FEWEST_DIFFERENCES = 4
LEAST_NOISE = 0.6
USUAL_NOISE = 2.0  # where it cannot be measured
RIPPLE = 0.5  # a background ion wanders by up to this share of its level, alike in many runs
UNEVEN = 0.012  # of a peak's height: the tails of real peaks have steps this high,
FAR_TAIL = 0.06  # and below this level, only the rise from a valley counts
LINE_ENDS = 8  # the points tried on each side


class Bump(NamedTuple):
    """`size` is the less of how far the trace stands above a line laid under the peak, and how far
    it sags under a line laid over both peaks. `level` is the trace at the peak, and `valley` its
    lowest between the two.
    """

    size: float
    level: float
    valley: float


@kernel
def point_noise(level: float, floor: float) -> float:
    """The model's standard deviation of a point."""
    return math.sqrt((FLICKER * level) ** 2 + COUNTING * floor * max(level, floor))


@kernel
def smoothed_noise(traces: Chromatograms, runs: Ints, position: Floats, width: float) -> float:
    """The noise of the smoothed traces near these positions, as a multiple of `point_noise`.

    The logarithm of a Gaussian peak is a parabola, so its third differences hold the noise alone.
    Other shapes add to them, most where scans are few; so what all runs have there is taken off.
    """
    raw, lag = traces.raw, max(traces.scan, 1.0)
    thirds, scales, total, count = np.empty(len(runs)), np.empty(len(runs)), 0.0, 0
    for step in range(-int(2 * width / lag) - 1, int(2 * width / lag)):
        known, mean = 0, 0.0
        for run in runs:
            floor, at = traces.floor[run], position[run] + step * lag
            a, b = level_at(raw, run, at - lag), level_at(raw, run, at)
            c, d = level_at(raw, run, at + lag), level_at(raw, run, at + 2 * lag)
            if min(a, b, c, d) > CLEAR_FLOORS * floor:
                thirds[known] = math.log(d / a * (b / c) ** 3)
                scales[known] = (b + c) / 2 / point_noise((b + c) / 2, floor)
                known, mean = known + 1, mean + thirds[known]
        if known > 1 or len(runs) == 1:
            for k in range(known):
                size = abs(thirds[k] - mean / known * (known > 1)) * scales[k]
                total += math.sqrt(size * math.sqrt(known / max(known - 1, 1)))
            count += known
    # The mean root resists outliers, and is 0.82 for a unit normal. A third difference has 20 times
    # a point's variance, of which averaging in cells and between them leaves about a quarter.
    noise = USUAL_NOISE
    if count >= FEWEST_DIFFERENCES:
        noise = (total / count / 0.82) ** 2 / math.sqrt(5 * min(1.5 * traces.scan, 1))
    averaged = 1 + 2 * math.sqrt(math.pi) * smoothing_of(traces.scan, traces.usual) / traces.scan
    return max(noise, LEAST_NOISE) / math.sqrt(averaged)


@kernel
def bump_in_run(
    traces: Chromatograms, run: int, position: float, other: float, width: float
) -> Bump:
    """One run's evidence for a peak at `position`. It has no size if it may be a mere ripple.

    A notch is needed only where the trace is high at `other`, which may be NaN.
    """
    smooth, least = traces.smooth, CLEAR_FLOORS * traces.floor[run]
    level = level_at(smooth, run, position)
    if math.isnan(other) or level_at(smooth, run, other) < level / 2:
        peak, reach = cell_of(position, smooth.shape[1]), int(1.5 * width) + 1
        part = smooth[run, max(peak - reach, 0) : peak + reach + 1].copy()
        for i in range(len(part)):
            part[i] = max(part[i], least)
        bump = Bump(_rise(part, 0, min(peak, reach)), max(level, least), 0.0)
    else:
        bump = bump_at(smooth[run], position, other, width, least)
    return bump if bump.size > RIPPLE * traces.background[run] else Bump(0.0, 1.0, 1.0)


@kernel
def size_on_tail(bump: Bump, height: float) -> float:
    """What counts of a bump on a peak of this height, given the unevenness of real tails."""
    size = (
        bump.size if bump.level >= FAR_TAIL * height else min(bump.size, bump.level - bump.valley)
    )
    return size if size >= UNEVEN * height else 0.0


@kernel
def bump_at(trace: Floats, position: float, other: float, width: float, least: float) -> Bump:
    """The bump of about this width near `position`, seen from the apex at `other`.

    The trace is taken to be at least `least`.
    """
    last = len(trace) - 1
    step = 1 if position > other else -1
    start = min(max(int(other + 0.5), 0), last)
    end = min(max(int(position + step * 2 * width + 0.5), 0), last)
    size = (end - start) * step + 1
    if size < 4:
        return Bump(0.0, 1.0, 1.0)
    side = np.empty(size)
    for i in range(size):
        side[i] = max(trace[start + i * step], least)
    middle, slack = abs(position - start), max(width / 3, 1.0)
    best = Bump(0.0, 1.0, 1.0)
    for peak in range(max(int(middle - slack + 0.5), 2), min(int(middle + slack + 1.5), size - 1)):
        notch, valley = _sag(side, peak)
        if notch > best.size:
            rise = min(_rise(side, valley, peak), notch)
            if rise > best.size:
                best = Bump(rise, side[peak], side[lowest_between(side, 0, peak)])
    return best


@kernel
def _sag(side: Floats, peak: int) -> tuple[float, int]:
    """How far, and where, the trace sags under the line from `peak` that clears all before it."""
    slope = -math.inf
    for i in range(peak):
        slope = max(slope, (side[i] - side[peak]) / (peak - i))
    deepest, valley = 0.0, peak
    for i in range(peak - 1, -1, -1):
        sag = side[peak] + slope * (peak - i) - side[i]
        if sag > deepest:
            deepest, valley = sag, i
        if sag <= 1e-9 * side[i]:
            break
    return deepest, valley


@kernel
def _rise(side: Floats, valley: int, peak: int) -> float:
    """How far `peak` stands above the lowest line from `valley` or later to a point after it."""
    lowest = side[peak]
    for i in range(valley, peak, max((peak - valley) // LINE_ENDS, 1)):
        for j in range(peak + 1, len(side), max((len(side) - peak) // LINE_ENDS, 1)):
            lowest = min(lowest, side[i] + (side[j] - side[i]) * (peak - i) / (j - i))
    return side[peak] - lowest
