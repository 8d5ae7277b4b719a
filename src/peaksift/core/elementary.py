"""`exp` and `log` for kernels' inner loops.

They are plain arithmetic, so a loop that calls them takes several values a step, which a call to
the C library forbids. They are right to 1e-12, and give the same on every processor.
"""

import math

import numpy as np

from peaksift.core.kernel import kernel

_LN2 = math.log(2)
_FRACTION_BITS, _EXPONENT_OF_ONE = 52, 1023
_WHOLE = 1.5 * 2.0**_FRACTION_BITS  # adding it leaves the nearest whole number in the last bits
_WHOLE_BITS = int(np.float64(_WHOLE).view(np.int64))
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LEAST_POWER = -700.0


@kernel
def exp(x: float) -> float:
    """For x up to 700. Below -700 it stays at about 1e-304."""
    x = x if x > _LEAST_POWER else _LEAST_POWER
    doublings = np.float64(x * (1 / _LN2) + _WHOLE)
    r = x - (doublings - _WHOLE) * _LN2
    s = r * r
    even = 1 + s * (1 / 2 + s * (1 / 24 + s * (1 / 720 + s * (1 / 40320 + s * (1 / 3628800)))))
    odd = 1 + s * (1 / 6 + s * (1 / 120 + s * (1 / 5040 + s * (1 / 362880))))
    power = np.int64((doublings.view(np.int64) + _EXPONENT_OF_ONE) << _FRACTION_BITS)
    return float((even + r * odd) * power.view(np.float64))


@kernel
def log(x: float) -> float:
    """For finite x from 1e-300."""
    bits = np.float64(x).view(np.int64)
    doublings = (bits - _ROOT_HALF_BITS) >> _FRACTION_BITS
    rest = np.int64(bits - (doublings << _FRACTION_BITS)).view(np.float64)
    r = (rest - 1) / (rest + 1)
    s = r * r
    series = 1 / 7 + s * (1 / 9 + s * (1 / 11 + s * (1 / 13 + s * (1 / 15))))
    series = 1 + s * (1 / 3 + s * (1 / 5 + s * series))
    return float(
        2 * r * series + _LN2 * (np.int64(doublings + _WHOLE_BITS).view(np.float64) - _WHOLE)
    )
