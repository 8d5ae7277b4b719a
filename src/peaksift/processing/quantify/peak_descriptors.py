"""Scale-free descriptors of one trace, which the default model judges.

They find the peak's own apex and width near where the feature is said to be, and measure
everything in units of these. So they depend neither on who set the bounds, nor on the width of
the peak or the scan rate.
"""

import math

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.elementary import exp
from peaksift.core.kernel import kernel
from peaksift.core.signal import bridge_gaps, highest_between, smoothed

DESCRIPTORS = (
    "peak_misfit",  # log10(1 - r) against a bell of the peak's own two half widths
    "peak_pass",  # the higher of the lowest levels either side, as a share of the height
    "peak_base",  # the lower of them
    "peak_loud_side",  # log10 of the mean signal beyond the peak, as a share of the height
    "peak_quiet_side",  # the same on the quieter side
    "peak_noise",  # log10 of the scan-to-scan steps on the calmer side, as a share of the rise
    "peak_range",  # log10 of the height over the weakest point nearby
    "peak_points",  # log10 of the number of points in the peak
    "peak_gaps",  # the share of the peak's scans that have no point
    "peak_skew",  # size of log10 of the ratio of the half widths
    "peak_width",  # log10 of the width over the study's usual one
    "peak_dips",  # log10 of the area that dips take out of the peak, as a share of it
    "peak_wide_misfit",  # as `peak_misfit`, over the peak and its surroundings
    "peak_stray",  # log10 of the share of the up and down in the surroundings that is not the peak
)
SIZE = len(DESCRIPTORS)
PEAK_REACH = 2.2  # in half widths: a Gaussian is down to 3.5 % here
UNSMOOTHED = 0.9
CONTEXT_WIDTHS = 5.0
FAINTEST = 1e-3


@kernel
def describe(raw: Floats, first: int, last: int, usual_scans: float, row: Floats) -> float:
    """Fill `row` for the peak in `first..last`; return its height, the weight of its opinion."""
    trace = raw.copy()
    bridge_gaps(trace, 1, 0.0)
    smooth = smoothed(trace, max((last - first) / 20, 0.5))
    apex = highest_between(smooth, first, last)
    if smooth[apex] <= 0:
        return 0.0
    left, right = _half_widths(smooth, apex, last - first + 2)
    smooth = smoothed(trace, max((left + right) / 6, 0.5))
    apex = highest_between(smooth, max(first, apex - int(left)), min(last, apex + int(right)))
    height = smooth[apex]
    if height <= 0:  # the first smoothing had only spread a point from beyond the bounds
        return 0.0
    reach = int(2 * (left + right)) + 2
    left, right = _half_widths(smooth, apex, reach)
    before, after = _lowest(smooth, apex, -1, reach), _lowest(smooth, apex, 1, reach)
    start = max(apex - int(PEAK_REACH * left + 1), 0)
    stop = min(apex + int(PEAK_REACH * right + 1), len(raw) - 1) + 1

    bells, rise_scans = _bells(left, right)
    row[0] = _misfit(trace[start:stop], bells, apex - rise_scans - start)
    row[1], row[2] = max(before, after) / height, min(before, after) / height
    context = int(CONTEXT_WIDTHS * (left + right)) + 4
    early, late = raw[max(start - context, 0) : start], raw[stop : stop + context]
    rise = max(height - min(before, after), FAINTEST * height)
    _fill_context(
        row, early if len(early) > 2 else late, late if len(late) > 2 else early, height, rise
    )
    weakest, points, core, missing = height, 0, 0, 0
    for i in range(max(start - context, 0), min(stop + context, len(raw))):
        if raw[i] > 0:
            weakest = min(weakest, raw[i])
            points += start <= i < stop
        if -1.2 * left <= i - apex <= 1.2 * right:
            core, missing = core + 1, missing + (raw[i] <= 0)
    row[6], row[7] = min(math.log10(height / weakest), 3.0), math.log10(max(points, 1))
    row[8], row[9] = missing / core, abs(math.log10(right / left))
    row[10] = math.log10((left + right) / usual_scans)
    row[11] = _dips(raw[start:stop])
    wide_start, wide_stop = max(start - context, 0), min(stop + context, len(raw))
    row[12] = _misfit(raw[wide_start:wide_stop], bells, apex - rise_scans - wide_start)
    row[13] = _stray(smooth, wide_start, wide_stop, rise)
    return height


@kernel
def _dips(peak: Floats) -> float:
    """Pour water on the peak: how much of it stays?"""
    top = highest_between(peak, 0, len(peak) - 1)
    held = total = level = 0.0
    for i in range(top + 1):
        level = max(level, peak[i])
        held, total = held + level - peak[i], total + level
    level = 0.0
    for i in range(len(peak) - 1, top, -1):
        level = max(level, peak[i])
        held, total = held + level - peak[i], total + level
    return math.log10(held / total + 0.01) if total > 0 else 0.0


@kernel
def _stray(smooth: Floats, start: int, stop: int, rise: float) -> float:
    travel = 0.0
    for i in range(start + 1, stop):
        travel += abs(smooth[i] - smooth[i - 1])
    return math.log10(max(travel / (2 * rise) - 1, 0.0) + 0.03)


@kernel
def _lowest(smooth: Floats, apex: int, step: int, reach: int) -> float:
    """The lowest level on one side, before the trace rises above the apex."""
    lowest = smooth[apex]
    i = apex + step
    while 0 <= i < len(smooth) and abs(i - apex) <= reach and smooth[i] <= smooth[apex] * 1.0001:
        lowest = min(lowest, smooth[i])
        i += step
    return lowest


@kernel
def _half_widths(smooth: Floats, apex: int, reach: int) -> tuple[float, float]:
    """The scans from the apex to half its rise, each side."""
    before, after = _lowest(smooth, apex, -1, reach), _lowest(smooth, apex, 1, reach)
    half = (smooth[apex] + min(before, after)) / 2
    left = _distance_to(smooth, apex, -1, max(half, before))
    right = _distance_to(smooth, apex, 1, max(half, after))
    return max(left, right / 6, 0.5), max(right, left / 6, 0.5)


@kernel
def _distance_to(smooth: Floats, apex: int, step: int, level: float) -> float:
    i = apex
    while 0 <= i + step < len(smooth) and smooth[i] > level:
        if smooth[i + step] <= level:
            return abs(i - apex) + (smooth[i] - level) / (smooth[i] - smooth[i + step])
        i += step
    return float(abs(i - apex))


@kernel
def _bells(left: float, right: float) -> tuple[Floats, int]:
    """Three bells, for an apex on a scan or either side of it, and the column of that scan.

    They are narrowed by what smoothing added.
    """
    apex = int(4 * left) + 1
    bells = np.empty((3, apex + int(4 * right) + 2))
    for k, shift in enumerate((-0.33, 0.0, 0.33)):
        rise = -math.log(2) / (UNSMOOTHED * max(left + shift, 0.4)) ** 2
        fall = -math.log(2) / (UNSMOOTHED * max(right - shift, 0.4)) ** 2
        for i in range(bells.shape[1]):
            late = i - apex - shift
            bells[k, i] = exp((rise if late < 0 else fall) * late * late)
    return bells, apex


@kernel
def _misfit(trace: Floats, bells: Floats, start: int) -> float:
    """From Pearson's r with the best of the bells, which begin at `start` and are 0 beyond."""
    mean = squares = best = 0.0
    for value in trace:
        mean, squares = mean + (value - trace[0]), squares + (value - trace[0]) ** 2
    mean, squares = trace[0] + mean / len(trace), squares - mean * mean / len(trace)
    early = middle = late = (0.0, 0.0, 0.0)
    first = max(start, 0)
    for i, value in enumerate(trace[first : max(start + bells.shape[1], first)]):
        column = np.uint64(first - start + i)
        early = _summed(early, bells[0, column], value - mean)
        middle = _summed(middle, bells[1, column], value - mean)
        late = _summed(late, bells[2, column], value - mean)
    for total, own, shared in (early, middle, late):
        own -= total * total / len(trace)
        if squares > 0 and own > 1e-12:
            best = max(best, shared / math.sqrt(squares * own))
    return math.log10(max(1 - best, 0.003))


@kernel
def _summed(sums: tuple[float, float, float], x: float, y: float) -> tuple[float, float, float]:
    return sums[0] + x, sums[1] + x * x, sums[2] + x * y


@kernel
def _fill_context(row: Floats, early: Floats, late: Floats, height: float, rise: float) -> None:
    loud, quiet, calm = 0.0, math.inf, math.inf
    for side in (early, late):
        level = steps = 0.0
        for i in range(len(side)):
            level += side[i]
            steps += abs(side[i] - side[max(i - 1, 0)])
        level, steps = level / max(len(side), 1), steps / max(len(side), 1)
        loud, quiet, calm = max(loud, level), min(quiet, level), min(calm, steps)
    row[3] = math.log10(min(loud / height, 10.0) + FAINTEST)
    row[4] = math.log10(min(quiet / height, 10.0) + FAINTEST)
    row[5] = math.log10(min(calm / rise, 10.0) + FAINTEST)
