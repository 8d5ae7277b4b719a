"""What a trace says about a second peak beside a first: a bump, and a notch between the two."""

import math
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.compound import Chromatograms
from peaksift.processing.group.consensus.outline import cell_of, level_at

SMOOTHING = 0.15  # the smoother's sigma, in usual widths at half height
LEAST_SMOOTHING = 0.5  # and in scans
# The noise of a point of intensity y is taken as a multiple of sqrt((0.03 y)^2 + 0.15 floor y):
# the spray's flicker, and the counting of ions.
FLICKER, COUNTING = 0.03, 0.15
CLEAR_FLOORS = 2.0  # weaker points say nothing about noise, as the floor cuts it off
FEWEST_DIFFERENCES = 4
LEAST_NOISE = 0.3  # of the model's
USUAL_NOISE = 2.0  # where it cannot be measured


class Bump(NamedTuple):
    """`rise` is how far the trace stands above a line laid under the peak, and `notch` how far it
    sags under a line laid over both peaks. `level` is the trace at the peak.
    """

    rise: float
    notch: float
    level: float


@kernel
def smoothing_of(scan: float, usual: float) -> float:
    """The sigma, in cells, with which a region's traces are smoothed."""
    return max(SMOOTHING * usual, LEAST_SMOOTHING * scan)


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
    lag = max(traces.scan, 1.0)
    thirds, scales, total, count = np.empty(len(runs)), np.empty(len(runs)), 0.0, 0
    for step in range(-int(2 * width / lag) - 1, int(2 * width / lag)):
        known = 0
        for run in runs:
            trace, floor, at = traces.raw[run], traces.floor[run], position[run] + step * lag
            a, b = level_at(trace, at - lag), level_at(trace, at)
            c, d = level_at(trace, at + lag), level_at(trace, at + 2 * lag)
            if min(a, b, c, d) > CLEAR_FLOORS * floor:
                level = (b + c) / 2
                thirds[known] = math.log(d / a * (b / c) ** 3)
                scales[known], known = level / point_noise(level, floor), known + 1
        mean = thirds[:known].sum() / known if known > 1 else 0.0
        if known >= min(len(runs), 2) or count < FEWEST_DIFFERENCES:
            for k in range(known):
                size = abs(thirds[k] - mean) * scales[k] * math.sqrt(known / max(known - 1, 1))
                total, count = total + math.sqrt(size), count + 1
    # The mean root resists outliers, and is 0.82 for a unit normal. A third difference has 20 times
    # a point's variance, of which averaging in cells and between them leaves about a quarter.
    noise = USUAL_NOISE
    if count >= FEWEST_DIFFERENCES:
        noise = max(
            (total / count / 0.82) ** 2 / math.sqrt(5 * min(1.5 * traces.scan, 1)), LEAST_NOISE
        )
    return noise / math.sqrt(
        1 + 2 * math.sqrt(math.pi) * smoothing_of(traces.scan, traces.usual) / traces.scan
    )


@kernel
def bump_at(trace: Floats, position: float, other: float, width: float) -> Bump:
    """The bump of about this width near `position`, seen from the apex at `other`."""
    last = len(trace) - 1
    step = 1 if position > other else -1
    start = min(max(int(other + 0.5), 0), last)
    end = min(max(int(position + step * 2 * width + 0.5), 0), last)
    size = (end - start) * step + 1
    if size < 4:
        return Bump(0.0, 0.0, 0.0)
    side = np.empty(size)
    for i in range(size):
        side[i] = trace[start + i * step]
    middle, slack = abs(position - start), max(width / 3, 1.0)
    best = Bump(0.0, 0.0, 0.0)
    for peak in range(max(int(middle - slack + 0.5), 2), min(int(middle + slack + 1.5), size - 1)):
        notch, valley = _sag(side, peak)
        rise = _rise(side, max(valley, peak - int(2 * width) - 1), valley, peak)
        if min(rise, notch) > min(best.rise, best.notch):
            best = Bump(rise, notch, side[peak])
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
def _rise(side: Floats, near: int, valley: int, peak: int) -> float:
    """How far `peak` stands above the lowest line between a point before it and one after."""
    lowest = side[peak]
    for i in range(min(near, valley), peak, max((peak - valley) // 12, 1)):
        for j in range(peak + 1, len(side), max((len(side) - peak) // 12, 1)):
            lowest = min(lowest, side[i] + (side[j] - side[i]) * (peak - i) / (j - i))
    return side[peak] - lowest


@kernel
def rise_at(trace: Floats, position: float, width: float) -> tuple[float, float]:
    """How far the trace at `position` stands above a line laid under it, and its level there."""
    peak = int(position + 0.5)
    if not 0 < peak < len(trace) - 1:
        return 0.0, 0.0
    first = max(peak - int(1.5 * width) - 1, 0)
    return _rise(trace[first : peak + int(1.5 * width) + 2], 0, 0, peak - first), trace[peak]


@kernel
def bumps_in_runs(
    traces: Chromatograms, runs: Ints, position: Floats, other: Floats, width: float
) -> tuple[Floats, Floats, Floats]:
    """Each run's evidence for a peak at `position`: in standard deviations of the noise, and as a
    share of the trace's level. Where `other` is not NaN and the trace is high there, a notch is
    needed too. Last comes the lowest level between the two, as a share of the peak's.
    """
    noise = smoothed_noise(traces, runs, position, width)
    sigmas, shares, valleys = np.zeros(len(runs)), np.zeros(len(runs)), np.zeros(len(runs))
    for k, run in enumerate(runs):
        level = level_at(traces.smooth[run], position[run])
        if math.isnan(other[run]) or level_at(traces.smooth[run], other[run]) < level / 2:
            size, level = rise_at(traces.smooth[run], position[run], width)
        else:
            rise, notch, level = bump_at(traces.smooth[run], position[run], other[run], width)
            size = min(rise, notch)
            ends = (
                cell_of(position[run], traces.raw.shape[1]),
                cell_of(other[run], traces.raw.shape[1]),
            )
            valleys[k] = traces.smooth[run, min(ends) : max(ends) + 1].min() / max(level, 1e-30)
        if size > 0:
            sigmas[k] = size / (noise * point_noise(level, traces.floor[run]))
            shares[k] = size / level
    return sigmas, shares, valleys
