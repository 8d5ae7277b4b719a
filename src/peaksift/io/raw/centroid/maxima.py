"""The maxima of a profile spectrum, and which of them are ions.

Widths are full widths at half height. Points that the file leaves out count as zeros.
"""

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.io.raw.centroid.judging import (
    IONS_PER_SCAN,
    SHOULDER_SHARE,
    STEP_RATIO,
    WIDEST_STEP_MZ,
)

_GAP_STEPS = 1.6  # one missing point makes 2
FINE_WIDTH = 5.0  # points; smoothing by one point for so many widens an ion by under a tenth
_MAXIMA_A_WINDOW, _FEWEST_MAXIMA = 64, 24
# Maxima a peak width. Stored noise gives 0.1 to 1, and the ions of a rich sample under 0.03.
_CROWDED = 0.05
_NOISE_SPREADS = 6.0  # about four standard deviations of Gaussian noise
_CLOSEST_WIDTHS = 0.75  # the maxima of two ions lie no closer than this
_SHALLOWEST_DIP = 0.03
_DIP_SIGMAS = 1.5  # of the counting noise, with a noise maximum taken as one ion's hit


@kernel
def ion_width(mz: Floats, intensity: Floats) -> tuple[float, int]:
    """The highest ions' median width in points, and the top of one of them; -1 if none is drawn."""
    tops, heights = np.zeros(IONS_PER_SCAN, np.int64), np.zeros(IONS_PER_SCAN)
    for i in range(1, len(mz) - 1):
        if intensity[i] > heights[-1] and intensity[i - 1] < intensity[i] >= intensity[i + 1]:
            place = IONS_PER_SCAN - 1
            while place and intensity[i] > heights[place - 1]:
                tops[place], heights[place] = tops[place - 1], heights[place - 1]
                place -= 1
            tops[place], heights[place] = i, intensity[i]
    widths, count, highest = np.zeros(IONS_PER_SCAN), 0, -1
    for place in range(IONS_PER_SCAN):
        top = int(tops[place])
        if top == 0:
            break
        before, after = mz[top] - mz[top - 1], mz[top + 1] - mz[top]
        even = max(before, after) < min(STEP_RATIO * min(before, after), WIDEST_STEP_MZ)
        if even and max(intensity[top - 1], intensity[top + 1]) >= SHOULDER_SHARE * intensity[top]:
            left, right = _half_width(mz, intensity, top, -1), _half_width(mz, intensity, top, 1)
            widths[count] = min(left + right, 2 * min(left, right) + 1)  # a neighbour widens a side
            highest = top if count == 0 else highest
            count += 1
    return (_sorted(widths[:count])[(count - 1) // 2] if count else 0.0), highest


@kernel
def _half_width(mz: Floats, intensity: Floats, top: int, side: int) -> float:
    half, step, i = intensity[top] / 2, mz[top + 1] - mz[top], top
    while 0 <= i + side < len(mz) and abs(mz[i + side] - mz[i]) < _GAP_STEPS * step:
        if intensity[i + side] <= half:
            return abs(i - top) + (intensity[i] - half) / (intensity[i] - intensity[i + side])
        i += side
    return abs(i - top) + 0.5


@kernel
def _sorted(values: Floats) -> Floats:
    """For a few values, insertion is quicker to run and to compile than NumPy's sort."""
    ordered = values.copy()
    for i in range(1, len(ordered)):
        value, place = ordered[i], i
        while place and ordered[place - 1] > value:
            ordered[place] = ordered[place - 1]
            place -= 1
        ordered[place] = value
    return ordered


@kernel
def linked_points(mz: Floats, top: int) -> Flags:
    """Whether each point follows the one before with none left out between; one more at the end.

    No analyser's step grows faster than the square of m/z, from that at the ion `top`.
    """
    linked = np.zeros(len(mz) + 1, np.bool_)
    known = mz[top + 1] - mz[top]
    growth = known / mz[top] ** 2
    for i in range(1, len(mz)):
        usual = max(known, growth * mz[i] ** 2)
        if i > 1:
            usual = min(usual, mz[i - 1] - mz[i - 2])
        if i + 1 < len(mz):
            usual = min(usual, mz[i + 1] - mz[i])
        linked[i] = mz[i] - mz[i - 1] < _GAP_STEPS * usual
    return linked


@kernel
def smoothed(intensity: Floats, linked: Flags, width: float) -> Floats:
    """Finely sampled ions without their ragged tops. Coarse ones are left as they are."""
    reach = int(width / FINE_WIDTH)
    if not reach:
        return intensity
    smooth = np.zeros(len(intensity))
    for i in range(len(intensity)):
        if intensity[i] > 0:
            smooth[i] += intensity[i] / (reach + 1)
            for side in (-1, 1):
                for away in range(1, reach + 1):
                    if not linked[i + side * away + (side < 0)]:
                        break
                    smooth[i + side * away] += intensity[i] * (reach + 1 - away) / (reach + 1) ** 2
    return smooth


@kernel
def find_maxima(intensity: Floats, linked: Flags) -> tuple[Ints, Ints, Ints]:
    """Each maximum's top, and the first and last point of its flanks."""
    size = len(intensity)
    tops, firsts, lasts = (
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
    )
    count = i = 0
    while i < size:
        if intensity[i] <= 0:
            i += 1
            continue
        firsts[count] = i - 1 if linked[i] else i
        while linked[i + 1] and intensity[i + 1] >= intensity[i]:
            i += 1
        tops[count] = i
        while linked[i + 1] and intensity[i + 1] <= intensity[i] and intensity[i] > 0:
            i += 1
        lasts[count] = i
        count += 1
        i += 1
    return tops[:count], firsts[:count], lasts[:count]


@kernel
def noise_levels(
    mz: Floats, intensity: Floats, tops: Ints, firsts: Ints, lasts: Ints, width: float
) -> tuple[Floats, Floats, Floats]:
    """At each maximum: the baseline, the usual height of noise above it, and the least for an ion.

    Where maxima are too crowded to be ions, most are noise. Elsewhere the instrument has removed
    the noise, and all three are 0.
    """
    count = len(tops)
    baseline, usual, least = np.zeros(count), np.zeros(count), np.zeros(count)
    windows = max(1, count // _MAXIMA_A_WINDOW)
    for window in range(windows if count >= _FEWEST_MAXIMA else 0):
        start, stop = window * count // windows, (window + 1) * count // windows
        span = steps = 0.0
        heights, valleys = np.empty(stop - start), np.empty(stop - start)
        for k in range(start, stop):
            span, steps = span + mz[lasts[k]] - mz[firsts[k]], steps + lasts[k] - firsts[k]
            heights[k - start] = intensity[tops[k]]
            shared = k + 1 < count and firsts[k + 1] == lasts[k]
            valleys[k - start] = intensity[lasts[k]] if shared else 0.0
        peak_widths = (mz[tops[stop - 1]] - mz[tops[start]]) / (width * span / steps)
        if stop - start > _CROWDED * peak_widths:
            heights, middle = _sorted(heights), (stop - start) // 2
            level = max(0.0, _sorted(valleys)[middle])
            for k in range(start, stop):
                baseline[k] = (level + heights[middle]) / 2 if level else 0.0
                usual[k] = heights[middle] - baseline[k]
                spread = heights[middle] - heights[middle // 2]
                least[k] = heights[middle] + max(_NOISE_SPREADS * spread, usual[k])
    return baseline, usual, least


@kernel
def join_maxima(
    mz: Floats,
    intensity: Floats,
    tops: Ints,
    firsts: Ints,
    lasts: Ints,
    usual: Floats,
    width: float,
) -> Flags:
    """Which maxima remain when those of one ragged ion are joined to its highest.

    The flanks of that one are widened in place.
    """
    remains, last = np.ones(len(tops), np.bool_), 0
    for k in range(1, len(tops)):
        high, low = (k, last) if intensity[tops[k]] > intensity[tops[last]] else (last, k)
        step = (mz[lasts[high]] - mz[firsts[high]]) / max(1, lasts[high] - firsts[high])
        joined = mz[tops[k]] - mz[tops[last]] < _CLOSEST_WIDTHS * width * step
        if firsts[k] == lasts[last] and intensity[firsts[k]] > 0:
            height, valley = intensity[tops[low]], intensity[firsts[k]]
            for i in range(tops[last], tops[k]):
                valley = min(valley, intensity[i])
            noise = _DIP_SIGMAS * np.sqrt(usual[k] * valley)
            joined |= height - valley < max(_SHALLOWEST_DIP * height, noise)
        if joined:
            firsts[high], lasts[high], remains[low] = firsts[last], lasts[k], False
        last = high if joined else k
    return remains
