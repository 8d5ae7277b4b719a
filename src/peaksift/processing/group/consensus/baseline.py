"""The background under a peak, from the trace either side of it."""

import math

from peaksift.core.arrays import Floats
from peaksift.core.kernel import kernel

STRETCH = 1.5  # in widths: a level is the mean over so long a stretch,
CONTEXT = 4.0  # within this many widths of the bounds
LEVEL = 1.6  # a stretch this many times as high as the lowest holds a peak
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
