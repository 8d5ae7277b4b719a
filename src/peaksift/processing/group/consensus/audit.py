"""A region's areas held against its traces: the doubts that become a feature's flags."""

import math

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.flags import Flag
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.compound import (
    Chromatograms,
    Compounds,
    cell_of,
    median,
    width_of,
)
from peaksift.processing.group.consensus.regions import FURTHEST_MOVE

DOUBTFUL_RUNS = 0.1  # a doubt about more than this share of the runs that hold it is flagged
HELD_FLOORS = 3.0
MOVED_WIDTHS = 1.0  # half as far if it was joined from two clusters, twice if all apexes scatter
CONTESTED = 0.04  # of the area
CUT_OFF = 0.1  # of the height, at the run's end
UNDER = 1.0  # the background under a peak, as a multiple of its area
BESIDE_WIDTHS = 3.0  # beyond the bounds
UNEXPLAINED = 0.3  # of the height
OPPOSED = -0.8  # the correlation of two neighbours' areas
FEWEST_OPPOSED = 6
ISOTOPE_FLOORS = 20.0  # a weaker 13C peak has lost too much under the floor
ISOTOPE_FACTOR = 1.3  # by which its share may differ from the usual one
FEWEST_ISOTOPES = 3

_MOVED, _OVERLAP, _CUT_OFF = Flag.MOVED.value, Flag.OVERLAP.value, Flag.CUT_OFF.value
_BACKGROUND, _UNEXPLAINED = Flag.BACKGROUND.value, Flag.UNEXPLAINED.value
_COMPLEMENTARY = Flag.COMPLEMENTARY.value


@kernel
def audit(compounds: Compounds, kept: Ints, traces: Chromatograms, peaks: np.ndarray) -> Ints:
    """The flags of each of `kept`."""
    rows, (runs, size) = compounds.rows, traces.raw.shape
    claimed = np.zeros((runs, size), np.bool_)
    for a in range(len(kept)):
        for run in range(runs):
            first, last = peaks[a, run]["start"] - 1, peaks[a, run]["stop"] + 1
            for i in range(cell_of(first, size), cell_of(last, size) + 1):
                claimed[run, i] = True
    flags = np.empty(len(kept), np.int64)
    for a, k in enumerate(kept):
        flags[a] = _doubts(rows[k], compounds.height[k], peaks[a], claimed, traces)
        for b, other in enumerate(kept[:a]):
            close = abs(rows[k]["home"] - rows[other]["home"]) <= FURTHEST_MOVE * width_of(rows[k])
            if close and rows[k]["sure"] and rows[other]["sure"] and _opposed(peaks[a], peaks[b]):
                flags[a], flags[b] = flags[a] | _COMPLEMENTARY, flags[b] | _COMPLEMENTARY
    return flags


@kernel
def _doubts(
    one: np.void, picked: Floats, peaks: np.ndarray, claimed: np.ndarray, traces: Chromatograms
) -> int:
    (runs, size), width = claimed.shape, width_of(one)
    typical = count = 0.0
    for run in range(runs):
        typical, count = (
            typical + peaks[run]["height"] * (picked[run] > 0),
            count + (picked[run] > 0),
        )
    usual_move = min(max(MOVED_WIDTHS * width, traces.tolerance), 2 * MOVED_WIDTHS * width)
    usual_move = width / 2 if one["moved"] else usual_move
    held = moved = overlap = cut = background = unexplained = 0
    for run in range(runs):
        peak, smooth, seconds = peaks[run], traces.smooth[run], traces.seconds[run]
        first, last = cell_of(peak["start"], size), cell_of(peak["stop"], size)
        if not traces.scanned[run] or seconds[cell_of(peak["apex"], size)] == 0:
            continue
        base = peak["under"] / max(seconds[first : last + 1].sum(), 1e-9)
        beside, reach, least = 0.0, int(BESIDE_WIDTHS * width) + 1, HELD_FLOORS * traces.floor[run]
        for i in range(max(first - reach, 0), min(last + reach + 1, size)):
            if not claimed[run, i] and seconds[i] > 0:
                beside = max(beside, smooth[i] - base)
        own = peak["height"] if picked[run] > 0 else max(peak["height"], typical / max(count, 1))
        unexplained += beside > max(UNEXPLAINED * own, least)
        if picked[run] > 0 or peak["height"] >= least:
            held += 1
            moved += picked[run] > 0 and abs(peak["apex"] - one["home"]) > usual_move
            overlap += peak["contested"] > CONTESTED
            background += peak["under"] > UNDER * peak["area"]
            for end, beyond in ((first, first - 1), (last, last + 1)):
                if not 0 <= beyond < size or seconds[beyond] == 0:
                    cut += smooth[end] - base > CUT_OFF * peak["height"]
    most = DOUBTFUL_RUNS * held
    flags = (
        _MOVED * (moved > 0)
        | _OVERLAP * (overlap > most or one["unresolved"])
        | _CUT_OFF * (cut > most)
    )
    return flags | _BACKGROUND * (background > most) | _UNEXPLAINED * (unexplained > most)


@kernel
def _opposed(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether one's areas are high where the other's are low, as if they were halves of a whole."""
    count, top = 0, 0.0
    x = y = xx = yy = xy = 0.0
    for run in range(len(one)):
        top = max(top, one[run]["area"] + other[run]["area"])
    for run in range(len(one)):
        a, b = one[run]["area"], other[run]["area"]
        if a + b > 0.05 * top:  # a blank has neither
            count, x, y, xx, yy, xy = count + 1, x + a, y + b, xx + a * a, yy + b * b, xy + a * b
    if count < FEWEST_OPPOSED or not 0.05 < x / (x + y) < 0.95:
        return False
    xx, yy, xy = xx - x * x / count, yy - y * y / count, xy - x * y / count
    # Areas that vary by under a tenth are no cause for doubt, however opposed.
    return xy < OPPOSED * math.sqrt(max(xx * yy, 0.0)) and xx > 0.01 * x * x / count


@kernel
def disagrees_with_isotope(light: Floats, heavy: np.ndarray, floor: Floats, most: float) -> bool:
    """Whether the share of a 13C ion, whose peaks are `heavy`, changes between the runs.

    A share that is usually above `most` is no 13C ion's.
    """
    shares, count = np.empty(len(light)), 0
    for run in range(len(light)):
        if light[run] > 0 and heavy[run]["height"] >= ISOTOPE_FLOORS * floor[run]:
            shares[count], count = heavy[run]["area"] / light[run], count + 1
    usual, off = median(shares[:count]), 0
    for share in shares[:count]:
        off += not usual / ISOTOPE_FACTOR <= share <= usual * ISOTOPE_FACTOR
    return count >= FEWEST_ISOTOPES and usual <= most and DOUBTFUL_RUNS * count < off <= 0.8 * count
