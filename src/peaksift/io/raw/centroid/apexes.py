"""The m/z, height and width of each ion, from a Gaussian through its top.

That is the three highest points or, where an ion may be ragged, all above half its height.
"""

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.kernel import kernel

_WIDTH_IN_SIGMAS = 2.3548
_MOST_OVER_TOP = 1.5  # two points a width put the apex up to a fifth above the highest point
_OVERLAP_SHARE = 0.05  # of the lower ion, in the valley between two
_PARTING_ROUNDS = 8
# A side lobe, or a bump on a detector's tail, is at most this share of its ion, divided by the
# square of their distance in peak widths. An Orbitrap's reach 0.07. Those of a squared sinc reach
# 0.13, but are about half as wide as an ion.
_SIDE_LOBE_SHARE, _NARROW_SIDE_LOBE_SHARE = 0.08, 0.2
_NARROW = 0.7
_SIDE_LOBE_WIDTHS = 20.0


@kernel
def fit_ions(
    mz: Floats,
    intensity: Floats,
    tops: Ints,
    firsts: Ints,
    lasts: Ints,
    baseline: Floats,
    ragged: Flags,
) -> tuple[Floats, Floats, Floats]:
    """Each ion's m/z, height and sigma. Ions that overlap are refitted without one another."""
    count = len(tops)
    centre, height, sigma = np.zeros(count), np.zeros(count), np.zeros(count)
    overlaps = np.zeros(count + 1, np.bool_)  # with the ion before
    for k in range(1, count):
        lower = min(intensity[tops[k - 1]], intensity[tops[k]]) - baseline[k]
        valley = intensity[firsts[k]] - baseline[k]
        overlaps[k] = firsts[k] == lasts[k - 1] and valley > _OVERLAP_SHARE * lower
    own = np.empty(len(mz))
    for turn in range(_PARTING_ROUNDS):
        for k in range(count):
            if turn and not (overlaps[k] or overlaps[k + 1]):
                continue
            for i in range(firsts[k], lasts[k] + 1):
                own[i] = intensity[i] - baseline[k]
                for other in (k - 1, k + 1):
                    if turn and overlaps[max(k, other)] and sigma[other] > 0:
                        away = (mz[i] - centre[other]) / sigma[other]
                        own[i] -= height[other] * np.exp(-away * away / 2)
            fitted = _apex(mz, own, firsts[k], lasts[k], ragged[k])
            if fitted[1] > 0 and (not turn or fitted[2] > 0):
                centre[k], height[k], sigma[k] = fitted
    return centre, height, sigma


@kernel
def _apex(
    mz: Floats, own: Floats, first: int, last: int, ragged: bool
) -> tuple[float, float, float]:
    """A parabola through the logarithms or, where none fits, the centre of mass and sigma 0."""
    top = first
    for i in range(first, last + 1):
        top = i if own[i] > own[top] else top
    if own[top] <= 0 or first == last:
        return mz[top], own[top], 0.0
    low, high = max(first, top - 1), min(last, top + 1)
    level = own[top] / 2 if ragged else own[top]  # an overloaded ion has a flat top
    while low > first and max(own[low - 1], own[max(first, low - 2)]) >= level:
        low -= 1
    while high < last and max(own[high + 1], own[min(last, high + 2)]) >= level:
        high += 1
    unit = mz[high] - mz[low]
    s0 = s1 = s2 = s3 = s4 = t0 = t1 = t2 = points = 0.0
    for i in range(low, high + 1):
        if own[i] > 0:
            x, w = (mz[i] - mz[top]) / unit, own[i] / own[top]
            wy = w * np.log(w)
            s0, s1, s2, s3, s4 = s0 + w, s1 + w * x, s2 + w * x**2, s3 + w * x**3, s4 + w * x**4
            t0, t1, t2, points = t0 + wy, t1 + wy * x, t2 + wy * x * x, points + 1
    xx, xq, qq = s2 - s1 * s1 / s0, s3 - s1 * s2 / s0, s4 - s2 * s2 / s0  # q is x squared
    xy, qy = t1 - s1 * t0 / s0, t2 - s2 * t0 / s0
    curve = (xx * qy - xq * xy) / (xx * qq - xq * xq)
    slope = (xy - curve * xq) / xx
    apex = -slope / (2 * curve)
    over_top = np.exp((t0 - slope * s1 - curve * s2) / s0 + slope * apex / 2)
    centre = mz[top] + apex * unit
    if points >= 3 and curve < 0 and mz[low] < centre < mz[high] and over_top < _MOST_OVER_TOP:
        return centre, own[top] * over_top, unit * np.sqrt(-0.5 / curve)
    return mz[top] + unit * s1 / s0, own[top], 0.0


@kernel
def side_lobes(centre: Floats, height: Floats, sigma: Floats) -> Flags:
    """Which maxima are low and near enough to be part of another ion's shape."""
    is_lobe = np.zeros(len(centre), np.bool_)
    for k in range(len(centre)):
        for side in (-1, 1):
            other = k + side
            while sigma[k] > 0 and 0 <= other < len(centre):
                widths = abs(centre[other] - centre[k]) / (_WIDTH_IN_SIGMAS * sigma[k])
                if widths > _SIDE_LOBE_WIDTHS:
                    break
                narrow = sigma[other] < _NARROW * sigma[k]
                share = _NARROW_SIDE_LOBE_SHARE if narrow else _SIDE_LOBE_SHARE
                is_lobe[other] |= height[other] * max(1.0, widths**2) < share * height[k]
                other += side
    return is_lobe
