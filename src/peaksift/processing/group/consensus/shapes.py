"""Overlapping peaks as a sum of curves whose shapes all runs share.

Each side of a curve is a Pearson VII: a half width, and a tail from Gaussian (0) to Lorentzian (1)
and beyond. A run has its own heights and apexes, and may stretch all its curves a little.
"""

import math

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.elementary import exp, log
from peaksift.core.kernel import kernel

SHAPE = 4  # the logarithms of the half widths before and after the apex, then the two tails
LIGHTEST_TAIL, HEAVIEST_TAIL = 0.03, 1.2
USUAL_TAILS = (0.1, 0.3)
MISFIT = 0.15  # a real peak may stand this share above its curve
LN2 = math.log(2)


@kernel
def curve_at(late: float, shape: Floats) -> float:
    """A curve of height 1, this long after its apex."""
    inverse, tail, factor = side_of(shape[int(late > 0)], shape[2 + int(late > 0)])
    return math.exp(-math.log(1 + factor * (late * inverse) ** 2) / tail)


@kernel
def shares_left(times: Floats, levels: Floats, curves: Floats) -> Floats:
    """The shares of a trace's `levels` that are left once all curves but the first are taken off.

    A curve is a height, an apex and a shape. What none of them explains is left too.
    """
    own, others, values = np.empty(len(times)), np.zeros(len(times)), np.empty(len(times))
    fill_curve(curves[0], times, own)
    for curve in curves[1:]:
        if curve[0]:
            fill_curve(curve, times, values)
            for i in range(len(times)):
                others[i] += curve[0] * values[i]
    for i, other in enumerate(others):
        whole = max(curves[0, 0] * own[i] + other, levels[i] - MISFIT * other)
        values[i] = 1 - other / whole if other > 0 else 1.0
    return values


@kernel
def fill_curve(curve: Floats, times: Floats, values: Floats) -> None:
    """A curve's shape with height 1, at these times."""
    apex, before, after = curve[1], side_of(curve[2], curve[4]), side_of(curve[3], curve[5])
    powers = -1 / before[1], -1 / after[1]
    for i in range(len(values)):
        late = times[i] - apex
        x = late * (after[0] if late > 0 else before[0])
        base = 1 + (after[2] if late > 0 else before[2]) * x * x
        values[i] = exp(log(base) * (powers[1] if late > 0 else powers[0]))


@kernel
def side_of(log_width: float, tail: float) -> tuple[float, float, float]:
    """The inverse half width, the tail, and the factor that keeps the half width what it is."""
    tail = min(max(tail, LIGHTEST_TAIL), HEAVIEST_TAIL)
    return math.exp(-log_width), tail, math.expm1(LN2 * tail)
