"""The maxima of a smoothed trace that stand out from its own noise."""

import math
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.core.signal import lowest_between, relative_noise

REACH = 12  # how far to look for a peak's base, in widths of a narrow peak at half height
BROAD_FOOT = 0.15  # as a share of its height; a wave of a background ion does not fall so low
LEAST_PROMINENCE = 0.12  # as a share of the height: slow ripples are not white noise
NOISE_SCANS = 3  # noise is measured over a width and this many scans either side
UNKNOWN_NOISE = 0.25  # for a stretch with too few successive points to measure it
LEAST_NOISE = 0.01  # no real trace is steadier
ON_BACKGROUND = 0.4  # the share by which the least sn rises for a maximum on a high background
HIGHEST_SN = 1e4  # for a peak on nothing, whose ratio would be infinite
# The lowest trough lies below the baseline: by this many sigmas and share, up to the last share.
BASE_SIGMAS, LEAST_LIFT, MOST_LIFT = 3, 0.05, 0.5


class Maxima(NamedTuple):
    """Each maximum's place in the trace, its baseline, and its signal-to-noise ratio."""

    apex: Ints
    base: Floats
    sn: Floats


@kernel
def prominent_maxima(
    raw: Floats,
    smooth: Floats,
    width: float,
    furthest: int,
    sigma: float,
    floor: float,
    least_sn: float,
) -> Maxima:
    """Maxima that rise clearly above the pass to anything higher."""
    apexes = np.empty(len(raw) // 2 + 1, np.int64)
    bases, ratios = np.empty(len(apexes)), np.empty(len(apexes))
    count = 0
    # Smoothing shrinks white noise by this much, and a prominence is a difference of two values.
    gain = math.sqrt(1 / (math.sqrt(math.pi) * sigma))
    for i in range(1, len(raw) - 1):
        height = smooth[i]
        if height <= smooth[i - 1] or height < smooth[i + 1]:
            continue
        reach = max(int(REACH * width), 2 * _fall(smooth, i, furthest))
        left, right = _pass_level(smooth, i, -1, reach), _pass_level(smooth, i, 1, reach)
        level = max(left, right, min(floor, height) / 2)
        if height - level < LEAST_PROMINENCE * height:
            continue
        noise = relative_noise(raw, i - int(width) - NOISE_SCANS, i + int(width) + NOISE_SCANS)
        noise = UNKNOWN_NOISE if math.isnan(noise) else max(noise, LEAST_NOISE)
        ratio = math.log(height / level) / (noise * gain) if level > 0 else math.inf
        # On a background the best of many ripples is compared with the lowest of as many troughs.
        if ratio >= least_sn * (1 + ON_BACKGROUND * min(left, right) / height):
            lowest = lowest_between(smooth, max(i - reach, 0), min(i + reach, len(raw) - 1))
            apexes[count], ratios[count] = i, min(ratio, HIGHEST_SN)
            lift = min(BASE_SIGMAS * noise * gain + LEAST_LIFT, MOST_LIFT)
            bases[count] = smooth[lowest] * (1 + lift)
            count += 1
    return Maxima(apexes[:count], bases[:count], ratios[:count])


@kernel
def _fall(smooth: Floats, apex: int, furthest: int) -> int:
    """The scans in which a maximum falls to its foot on both sides; 0 if it does not."""
    longest = 0
    for step in (-1, 1):
        i = apex
        while smooth[i] > BROAD_FOOT * smooth[apex]:
            i += step
            if not 0 <= i < len(smooth) or abs(i - apex) > furthest or smooth[i] > smooth[apex]:
                return 0
        longest = max(longest, abs(i - apex))
    return longest


@kernel
def _pass_level(smooth: Floats, apex: int, step: int, reach: int) -> float:
    """The lowest value between a maximum and a higher value; of equals, the earlier is higher."""
    lowest = smooth[apex]
    i = apex + step
    while 0 <= i < len(smooth) and abs(i - apex) <= reach:
        if smooth[i] > smooth[apex] or (step < 0 and smooth[i] == smooth[apex]):
            break
        lowest = min(lowest, smooth[i])
        i += step
    return lowest
