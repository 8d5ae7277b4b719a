"""ADAP's two estimates of the noise beside a peak (Myers 2017, ADAP)."""

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel

WINDOW_WIDTHS = 2
FARTHEST_WIDTHS = 8


def estimate_noise(intensity: Floats, left: int, right: int, method: str) -> float:
    """The least standard deviation over pairs of windows, one each side of the peak.

    A window holds the scans that are more than `near` and at most `far` from the peak's bound.
    """
    width = max(right - left, 1)
    shortest, farthest = WINDOW_WIDTHS * width, FARTHEST_WIDTHS * width
    steps = np.arange(farthest - shortest + 1)
    growing = (0 * steps, shortest + steps)
    shrinking = (steps, 0 * steps + farthest)
    sliding = (steps, shortest + steps)
    windows = {
        "growing": [growing, shrinking],
        "sliding": [sliding],
        "both": [growing, shrinking, sliding],
    }[method]
    before, after = intensity[:left][::-1][:farthest].copy(), intensity[right + 1 :][:farthest]
    least = min(_least_deviation(before, after, near, far, shortest) for near, far in windows)
    # A peak that fills the run has nothing beside it to stand out from.
    return least if np.isfinite(least) else float(intensity.std())


@kernel
def _least_deviation(before: Floats, after: Floats, near: Ints, far: Ints, shortest: int) -> float:
    """Windows that the run's ends cut to less than one whole window are passed over."""
    sums = np.zeros((far[-1] + 1, 3))  # count, sum and sum of squares, outward from the peak
    for distance in range(far[-1]):
        for power in range(3):
            sums[distance + 1, power] = sums[distance, power]
        for side in (before, after):
            if distance < len(side):
                sums[distance + 1, 0] += 1
                sums[distance + 1, 1] += side[distance]
                sums[distance + 1, 2] += side[distance] ** 2
    least, fewest = np.inf, max(min(shortest, len(before) + len(after)), 2)
    for window in range(len(near)):
        outer, inner = sums[far[window]], sums[near[window]]
        count, total, squares = outer[0] - inner[0], outer[1] - inner[1], outer[2] - inner[2]
        if count >= fewest:
            least = min(least, max(squares - total**2 / count, 0.0) / (count - 1))
    return least**0.5
