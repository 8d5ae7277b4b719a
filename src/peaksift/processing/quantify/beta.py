"""Peak shape and signal-to-noise ratio against beta curves (Kumler 2023, Fig. 8).

The SNR follows the authors' numbers, not their text: it uses the first differences of the
residuals, and the range of the intensities. Their model's coefficients hold only for this formula.
"""

import math

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.kernel import kernel

FEWEST_POINTS = 5


@kernel
def correlation(x: Floats, y: Floats) -> float:
    """Pearson's r; NaN if either is constant."""
    mean_x = mean_y = 0.0
    for i in range(len(x)):
        mean_x, mean_y = mean_x + (x[i] - x[0]), mean_y + (y[i] - y[0])
    mean_x, mean_y = mean_x / len(x), mean_y / len(x)
    xx = xy = yy = 0.0
    for i in range(len(x)):
        dx, dy = x[i] - x[0] - mean_x, y[i] - y[0] - mean_y
        xx, xy, yy = xx + dx * dx, xy + dx * dy, yy + dy * dy
    return xy / math.sqrt(xx * yy) if xx > 0 and yy > 0 else math.nan


@kernel
def shape_and_snr(times: Floats, intensity: Floats) -> tuple[float, float]:
    """Both metrics of points in order of time; NaN with under five points."""
    size = len(times)
    if size < FEWEST_POINTS or times[size - 1] == times[0]:
        return math.nan, math.nan
    # Beta densities with alpha 2.5, 3, 4 and 5 and beta 5; their constant factors cancel.
    curves = np.empty((4, size))
    for i in range(size):
        t = (times[i] - times[0]) / (times[size - 1] - times[0])
        fall = (1 - t) ** 4
        curves[0, i], curves[1, i] = t * math.sqrt(t) * fall, t * t * fall
        curves[2, i], curves[3, i] = t**3 * fall, t**4 * fall
    best, shape = -1, -2.0
    for k in range(4):
        r = correlation(intensity, curves[k])
        if r > shape:
            best, shape = k, r
    if best < 0:
        return math.nan, math.nan
    top, bottom, curve_top = intensity[0], intensity[0], 0.0
    for i in range(size):
        top, bottom = max(top, intensity[i]), min(bottom, intensity[i])
        curve_top = max(curve_top, curves[best, i])
    total = squares = 0.0
    for i in range(1, size):
        step = (intensity[i] - intensity[i - 1]) / top
        step -= (curves[best, i] - curves[best, i - 1]) / curve_top
        total, squares = total + step, squares + step * step
    deviation = math.sqrt(max(squares - total * total / (size - 1), 0.0) / (size - 2))
    return shape, (top - bottom) / (top * deviation) if deviation > 0 else math.nan
