"""ADAP's two estimates of the noise beside a peak (Myers 2017, ADAP)."""

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel

WINDOW_WIDTHS, FARTHEST_WIDTHS = 2, 8  # in widths of the peak, as in the paper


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
    # Running sums, outward from the peak.
    counts, totals, squares = np.zeros(far[-1] + 1), np.zeros(far[-1] + 1), np.zeros(far[-1] + 1)
    for distance in range(far[-1]):
        for sums in (counts, totals, squares):
            sums[distance + 1] = sums[distance]
        for side in (before, after):
            if distance < len(side):
                counts[distance + 1] += 1
                totals[distance + 1] += side[distance]
                squares[distance + 1] += side[distance] ** 2
    least, fewest = np.inf, max(min(shortest, len(before) + len(after)), 2)
    for window in range(len(near)):
        outer, inner = far[window], near[window]
        count, total = counts[outer] - counts[inner], totals[outer] - totals[inner]
        if count >= fewest:
            about_mean = squares[outer] - squares[inner] - total**2 / count
            least = min(least, max(about_mean, 0.0) / (count - 1))
    return least**0.5
