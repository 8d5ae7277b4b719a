"""Peaks that were put in the wrong cluster, because compounds lie close or drift together."""

import math

import numpy as np

from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.clusters import SAME_TIME, SELDOM
from peaksift.processing.group.consensus.comparison import (
    HELD,
    LIKE_HEIGHT,
    both_in_traces,
    heights_of,
    share_with,
    sorted_pair,
    unlike,
)
from peaksift.processing.group.consensus.compound import (
    Chromatograms,
    Compounds,
    median,
    take_peak,
)

SAME_HEIGHT = 2.0  # a factor within which a height is that of the other runs


@kernel
def reclaim(compounds: Compounds, count: int, major: int, minor: int) -> None:
    """In some runs the major compound may have moved onto a far weaker one's place.

    Its own place is then empty, or holds a third compound that moved along with it.
    """
    rows, height = compounds.rows, compounds.height
    _, usual, highest = heights_of(compounds, major, major)
    if not heights_of(compounds, minor, major)[1] < HELD * usual:
        return
    wanted = 2 * rows[major]["home"] - rows[minor]["home"]
    for run in range(height.shape[1]):
        if not usual / SAME_HEIGHT <= height[minor, run] <= highest * SAME_HEIGHT:
            continue
        for third in range(count):
            one, own = rows[third], height[major, run]
            near = abs(one["home"] - wanted) < abs(rows[major]["home"] - wanted)
            free = one["common"] and one["part_of"] == third and height[third, run] == 0
            low = near and free and 0 < own < usual / LIKE_HEIGHT
            if low and not unlike(own, heights_of(compounds, third, third)[1], SAME_HEIGHT):
                _hand_over(compounds, third, major, run)
        if height[major, run] == 0:
            _hand_over(compounds, major, minor, run)


@kernel
def _hand_over(compounds: Compounds, taker: int, giver: int, run: int) -> None:
    take_peak(compounds, taker, giver, run)
    compounds.apex[giver, run], compounds.height[giver, run] = np.nan, 0.0
    compounds.rows[taker]["moved"] = True


@kernel
def put_in_order(compounds: Compounds, early: int, late: int) -> None:
    """Of two close peaks in a run, the earlier is always the same compound. A run with only one
    has the compound that is nearer.
    """
    apex, height = compounds.apex, compounds.height
    firsts, seconds = np.full(apex.shape[1], np.nan), np.full(apex.shape[1], np.nan)
    both = 0
    for run in range(apex.shape[1]):
        low, high = sorted_pair(height[early, run], height[late, run])
        if low * LIKE_HEIGHT > high:
            firsts[run], seconds[run] = sorted_pair(apex[early, run], apex[late, run])
            both += 1
    if both < min(2, apex.shape[1] // 4):
        return
    first, second = median(firsts), median(seconds)
    if not second - first > SAME_TIME * min(
        compounds.rows[early]["picked_width"], compounds.rows[late]["picked_width"]
    ):
        return
    if compounds.rows[early]["home"] > compounds.rows[late]["home"]:
        early, late = late, early
    for run in range(apex.shape[1]):
        a, b, middle = apex[early, run], apex[late, run], (first + second) / 2
        if a > b or (math.isnan(b) and a > middle) or (math.isnan(a) and b < middle):
            apex[early, run], apex[late, run] = b, a
            height[early, run], height[late, run] = height[late, run], height[early, run]
    for one in (early, late):
        compounds.rows[one]["home"] = median(apex[one].copy())
        compounds.rows[one]["common"] |= compounds.rows[early + late - one]["common"]


@kernel
def shift_along(
    compounds: Compounds, count: int, minor: int, major: int, traces: Chromatograms
) -> bool:
    """Isomers that drift together: in `minor`'s runs, each lies at the next one's place.

    Then each of these peaks moves on by a place, and the last finds its place free.
    """
    rows, chain = compounds.rows, [minor, major]
    shift = rows[major]["home"] - rows[minor]["home"]
    share = share_with(compounds, minor, major, 0.0)
    while share > 0:
        following, nearest = -1, min(SAME_TIME * rows[major]["picked_width"], abs(shift) / 2)
        for one in range(count):
            off = abs(rows[one]["home"] - rows[chain[-1]]["home"] - shift)
            if off < nearest and rows[one]["part_of"] == one and rows[one]["sure"]:
                following, nearest = one, off
        if following < 0 or share < 1 - SELDOM:
            return False
        chain.append(following)
        share = share_with(compounds, minor, following, 0.0)
    last, least, most = chain[-1], np.inf, 0.0
    for place in range(1, len(chain)):  # the heights must keep their pattern
        if share_with(compounds, last, chain[place], 0.0) < 1 - SELDOM:
            return False
        ratio = heights_of(compounds, chain[place - 1], minor)[1]
        ratio /= heights_of(compounds, chain[place], last)[1]
        least, most = min(least, ratio), max(most, ratio)
    if len(chain) < 3 or max(most, 1 / least) > LIKE_HEIGHT or most > SAME_HEIGHT * least:
        return False
    if both_in_traces(compounds, minor, last, traces):
        return False
    for place in range(len(chain) - 1, 0, -1):
        rows[chain[place]]["moved"] = True
        for run in range(compounds.height.shape[1]):
            if compounds.height[minor, run] > 0:
                take_peak(compounds, chain[place], chain[place - 1], run)
    rows[minor]["part_of"] = major
    return True
