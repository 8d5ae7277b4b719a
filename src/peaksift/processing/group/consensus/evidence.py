"""What a trace says about a second peak beside a first: a bump, and a notch between the two."""

import math
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.compound import Chromatograms
from peaksift.processing.group.consensus.outline import level_at

SMOOTHING = 0.15  # the smoother's sigma, in usual widths at half height
LEAST_SMOOTHING = 0.5  # and in scans
# The noise of a point of intensity y is taken as a multiple of sqrt((0.03 y)^2 + 0.15 floor y):
# the spray's flicker, and the counting of ions.
FLICKER, COUNTING = 0.03, 0.15
CLEAR_FLOORS = 2.0  # weaker points say nothing about noise, as the floor cuts it off
FEWEST_DIFFERENCES = 4
LEAST_NOISE = 0.2  # of the model's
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
    """
    lag, size = max(int(traces.scan + 0.75), 1), traces.raw.shape[1]
    total, count = 0.0, 0
    for run in runs:
        trace, floor = traces.raw[run], traces.floor[run]
        first = max(int(position[run] - 2 * width) - lag, 0)
        for i in range(first, min(int(position[run] + 2 * width) - lag, size - 3 * lag)):
            a, b, c, d = trace[i], trace[i + lag], trace[i + 2 * lag], trace[i + 3 * lag]
            if min(a, b, c, d) > CLEAR_FLOORS * floor:
                level = (b + c) / 2
                third = abs(math.log(d / a * (b / c) ** 3)) * level / point_noise(level, floor)
                total, count = total + math.sqrt(third), count + 1
    # The mean root resists outliers. It is 0.82 for a unit normal; a third difference has 20 times
    # a point's variance, of which the cells' averaging leaves about half.
    noise = (total / count / 0.822) ** 2 / math.sqrt(10) if count >= FEWEST_DIFFERENCES else np.nan
    scans = 2 * math.sqrt(math.pi) * smoothing_of(traces.scan, traces.usual) / traces.scan
    noise = USUAL_NOISE if math.isnan(noise) else max(noise, LEAST_NOISE)
    return noise / math.sqrt(max(scans, traces.usual / traces.scan / 6, 1.0))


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
) -> tuple[Floats, Floats]:
    """Each run's evidence for a peak at `position`: in standard deviations of the noise, and as a
    share of the trace's level. A notch is needed too where the trace is high at `other`, unless
    that is NaN.
    """
    noise = smoothed_noise(traces, runs, position, width)
    sigmas, shares = np.zeros(len(runs)), np.zeros(len(runs))
    for k, run in enumerate(runs):
        level = level_at(traces.smooth[run], position[run])
        if math.isnan(other[run]) or level_at(traces.smooth[run], other[run]) < level / 2:
            size, level = rise_at(traces.smooth[run], position[run], width)
        else:
            rise, notch, level = bump_at(traces.smooth[run], position[run], other[run], width)
            size = min(rise, notch)
        if size > 0:
            sigmas[k] = size / (noise * point_noise(level, traces.floor[run]))
            shares[k] = size / level
    return sigmas, shares
