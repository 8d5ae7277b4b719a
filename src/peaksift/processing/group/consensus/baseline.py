"""The background under a peak, from the trace either side of it."""

import math

from peaksift.core.arrays import Floats
from peaksift.core.kernel import kernel

STRETCH = 1.5  # in widths: a level is the mean over so long a stretch,
CONTEXT = 4.0  # within this many widths of the bounds
LEVEL = 1.6  # a stretch this many times as high as the lowest holds a peak
SURROUNDINGS = 10.0  # in widths: a background lasts this far either side,
WANDER = 2.5  # within this factor; what does not is other peaks,
GIANT = 3.0  # unless it is the tail of one this many times as high
DIP = 1.4  # the most that the baseline may lie above a stretch of the trace
OWN_TAIL = 2.0  # a level after the peak beyond this many times that before it is its own tail


@kernel
def baseline(
    raw: Floats, seconds: Floats, first: int, last: int, width: float
) -> tuple[float, float]:
    """The level at `first` and the slope of the background under `first..last`.

    Each side's level is its mean, without what stands well above its lowest stretch.
    """
    size, context = max(int(STRETCH * width), 3), int(CONTEXT * width) + 3
    left = _level(raw, seconds, max(first - context, 0), first + 1, size)
    if left == 0:
        return 0.0, 0.0
    right = _level(raw, seconds, last, min(last + context + 1, len(raw)), size)
    if math.isinf(min(left, right)):
        return 0.0, 0.0
    left = right if math.isinf(left) else left
    right = left if math.isinf(right) else min(right, OWN_TAIL * left)
    wide = int(SURROUNDINGS * width)
    start, stop = max(first - wide, 0), min(last + wide + 1, len(raw))
    if not raw[start : first + 1].max() > GIANT * raw[first : last + 1].max():
        most = WANDER * _lowest_mean(raw, seconds, start, stop, size)
        left, right = min(left, most), min(right, most)
    if left > LEVEL * right:
        # An earlier peak's tail is no higher than the valley, and sags under a straight line.
        start, stop = max(first - size, 0), min(first + size, last)
        valley = _lowest_mean(raw, seconds, start, stop, max(size // 3, 1))
        left = right + max(min(left, valley) - right, 0.0) / 2
    # The background lies under the trace, but for the noise.
    slope, scale, total = (right - left) / max(last - first, 1), 1.0, 0.0
    size = min(size, last - first + 1)
    for i in range(first, last + 1):
        total += raw[i] - (raw[i - size] if i - size >= first else 0.0)
        line = left + slope * (i - first - (size - 1) / 2)
        if i - first + 1 >= size and line > 0:
            scale = min(scale, DIP * max(total, 0.0) / size / line)
    return scale * left, scale * slope


@kernel
def _level(raw: Floats, seconds: Floats, start: int, stop: int, size: int) -> float:
    """The mean of the stretches of this size that are not far above the lowest."""
    lowest = _lowest_mean(raw, seconds, start, stop, size)
    if lowest == 0:
        return 0.0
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
