"""One feature's bounds, baseline and area in one run's trace."""

import math

from peaksift.core.arrays import Floats
from peaksift.core.kernel import kernel
from peaksift.core.signal import highest_between, lowest_between

VALLEY_DEPTH = 0.92


@kernel
def settle_bound(smooth: Floats, apex: int, bound: int, neighbour: int) -> int:
    """Move a feature's bound to where this run parts it from what lies beyond.

    With a `neighbour` (the scan of its apex, else -1) that is the valley between the two, if the
    run shows one. Otherwise the bound only retreats from something higher that it runs into.
    """
    if neighbour >= 0:
        valley = lowest_between(smooth, min(apex, neighbour), max(apex, neighbour))
        if smooth[valley] < VALLEY_DEPTH * min(smooth[apex], smooth[neighbour]):
            return valley + 1 if neighbour < apex else valley
    valley = lowest_between(smooth, min(apex, bound), max(apex, bound))
    beyond = highest_between(smooth, min(valley, bound), max(valley, bound))
    if beyond == bound and smooth[bound] > 2 * smooth[valley] + 0.3 * smooth[apex]:
        return valley
    return bound


@kernel
def baseline(trace: Floats, first: int, last: int) -> float:
    """The level of a background ion under the peak in `first..last`.

    Each side's level is its lowest stretch, which looks past neighbouring peaks. Sides that differ
    much are a neighbour's tail or a step and not a background, and the lower one counts.
    """
    size = max(3, (last - first + 1) // 2)
    left = _lowest_mean(trace, 0, first + 1, size)
    right = _lowest_mean(trace, last, len(trace), size)
    low, high = min(left, right), max(left, right)
    if math.isinf(low):
        return 0.0
    return (low + high) / 2 if high < 1.5 * low else low


@kernel
def _lowest_mean(trace: Floats, start: int, stop: int, size: int) -> float:
    lowest, total = math.inf, 0.0
    for i in range(start, stop):
        total += trace[i] - (trace[i - size] if i - size >= start else 0.0)
        if i - start + 1 >= size:
            lowest = min(lowest, total)
    return max(lowest, 0.0) / size
