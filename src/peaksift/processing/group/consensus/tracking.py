"""Clusters that are one compound after all: in some runs it lies elsewhere, or its m/z is off."""

import math

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.clusters import SAME_TIME, SELDOM
from peaksift.processing.group.consensus.compound import (
    Chromatograms,
    Compounds,
    highest_first,
    median,
    picks,
    take_peak,
)
from peaksift.processing.group.consensus.evidence import bump_in_run, point_noise, smoothed_noise
from peaksift.processing.group.consensus.regions import FURTHEST_MOVE

NEAR = 1.5  # in widths: compounds often stray this far
CONFUSED = 2.5  # and the clusters of two this close may have each other's peaks
LIKE_HEIGHT = 4.0  # the most that a plausible height lies beyond those of the other runs
UNLIKE_HEIGHT = 8.0  # typical heights this far apart are two compounds
SAME_HEIGHT = 2.0
LIKE_WIDTH = 1.8
LIKE_ISOTOPE = 1.5  # in the 13C ion's share
CLEAR_FLOORS = 8.0  # a weaker peak has lost too much under the floor for its size to count
CHANCE = 0.05  # that two unrelated compounds never meet
HELD = 0.05  # a run "holds" no peak that is this much lower than the other
HELD_SIGMAS, SURELY_HELD_SIGMAS, HELD_SHARE = 4.0, 12.0, 0.08
RUNS_LOOKED_AT = 12


@kernel
def track(compounds: Compounds, count: int, traces: Chromatograms, reach: float) -> None:
    """Merge among the first `count` compounds, the nearest first. None moves beyond `reach`."""
    rows, slack = compounds.rows, traces.slack.max()
    pairs, distances = [(0, 0)], [-1.0]  # these give the lists their types
    for one in range(count):
        for other in range(one):
            sure = int(rows[one]["sure"]) + int(rows[other]["sure"])
            width = max(rows[one]["picked_width"], rows[other]["picked_width"], traces.usual)
            apart = abs(rows[one]["home"] - rows[other]["home"])
            if apart <= (SAME_TIME, NEAR, FURTHEST_MOVE)[sure] * width + slack * (sure == 2):
                pairs.append((one, other))
                distances.append(apart / width)
    for pair in np.argsort(np.array(distances), kind="mergesort")[1:]:
        major, minor = pairs[pair]
        while rows[major]["part_of"] != major:
            major = rows[major]["part_of"]
        while rows[minor]["part_of"] != minor:
            minor = rows[minor]["part_of"]
        if major != minor:
            if _weight(compounds.height[minor]) > _weight(compounds.height[major]):
                major, minor = minor, major
            _merge_pair(compounds, count, major, minor, distances[pair], traces, reach)


@kernel
def _weight(height: Floats) -> tuple[int, float]:
    return picks(height), height.sum()


@kernel
def _merge_pair(
    compounds: Compounds,
    count: int,
    major: int,
    minor: int,
    widths: float,
    traces: Chromatograms,
    reach: float,
) -> None:
    one, other, height = compounds.rows[major], compounds.rows[minor], compounds.height
    both, held, uncertain = 0, False, True
    apart = abs(one["home"] - other["home"])
    for run in range(height.shape[1]):
        low, high = sorted_pair(height[major, run], height[minor, run])
        both += low > 0
        held = held or (low > HELD * high and _shows_both(compounds, major, minor, run, traces))
        uncertain &= height[minor, run] == 0 or traces.slack[run] + traces.tolerance >= apart
    seldom = both < SELDOM * picks(height[minor])
    if widths <= SAME_TIME and seldom:
        if apart <= SAME_TIME * traces.usual or not _both_in_traces(
            compounds, major, minor, traces
        ):
            _join(compounds, major, minor)
        return
    known = one["lighter"] >= 0 and other["lighter"] >= 0
    if not seldom and apart <= reach and one["sure"] and other["sure"]:
        _reclaim(compounds, count, major, minor)
        _reclaim(compounds, count, minor, major)
    if held or not seldom:
        if one["sure"] and other["sure"]:
            movable = apart <= reach and not (known and one["lighter"] != other["lighter"])
            shifted = movable and _shift_along(compounds, count, minor, major, traces)
            if not shifted and widths <= CONFUSED:
                _put_in_order(compounds, major, minor)
        return
    if apart > reach or (known and one["lighter"] != other["lighter"]):
        return
    if not (known or uncertain or _one_that_moved(compounds, count, major, minor, widths, traces)):
        return
    if not _both_in_traces(compounds, major, minor, traces):
        _join(compounds, major, minor)
        one["moved"] |= not uncertain


@kernel
def _shows_both(compounds: Compounds, high: int, low: int, run: int, traces: Chromatograms) -> bool:
    """Whether the lower of a run's two picked peaks is more than a piece of the higher."""
    if compounds.height[low, run] > compounds.height[high, run]:
        high, low = low, high
    width = max(compounds.rows[low]["picked_width"], traces.usual)
    bump = bump_in_run(traces, run, compounds.apex[low, run], compounds.apex[high, run], width)
    return bump.size >= HELD_SHARE * bump.level


@kernel
def sorted_pair(one: float, other: float) -> tuple[float, float]:
    """The lower, then the higher."""
    return min(one, other), max(one, other)


@kernel
def _join(compounds: Compounds, major: int, minor: int) -> None:
    one, other = compounds.rows[major], compounds.rows[minor]
    if compounds.height[minor].sum() > compounds.height[major].sum():
        one["home"], one["picked_width"] = other["home"], other["picked_width"]
    for run in range(compounds.height.shape[1]):
        if compounds.height[minor, run] > compounds.height[major, run]:
            take_peak(compounds, major, minor, run)
    one["sure"] |= other["sure"]
    one["common"] |= other["common"]
    one["moved"] |= other["moved"]
    one["lighter"] = one["lighter"] if one["lighter"] >= 0 else other["lighter"]
    other["part_of"] = major


@kernel
def _reclaim(compounds: Compounds, count: int, major: int, minor: int) -> None:
    """In some runs the major compound may have moved onto a far weaker one's place.

    Its own place is then empty, or holds a third compound that moved along with it.
    """
    rows, height = compounds.rows, compounds.height
    _, usual, highest = _heights(compounds, major, major)
    if not _heights(compounds, minor, major)[1] < HELD * usual:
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
            if low and not _unlike(own, _heights(compounds, third, third)[1], SAME_HEIGHT):
                _hand_over(compounds, third, major, run)
        if height[major, run] == 0:
            _hand_over(compounds, major, minor, run)


@kernel
def _hand_over(compounds: Compounds, taker: int, giver: int, run: int) -> None:
    take_peak(compounds, taker, giver, run)
    compounds.apex[giver, run], compounds.height[giver, run] = np.nan, 0.0
    compounds.rows[taker]["moved"] = True


@kernel
def _put_in_order(compounds: Compounds, early: int, late: int) -> None:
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
def _heights(compounds: Compounds, one: int, runs: int) -> tuple[float, float, float]:
    """The lowest, median and highest of a compound's peaks in the runs of the compound `runs`."""
    values = np.full(compounds.height.shape[1], np.nan)
    lowest, highest = np.inf, 0.0
    for run in range(len(values)):
        if compounds.height[one, run] > 0 and compounds.height[runs, run] > 0:
            values[run] = compounds.height[one, run]
            lowest, highest = min(lowest, values[run]), max(highest, values[run])
    return lowest, median(values), highest


@kernel
def _share_with(compounds: Compounds, one: int, other: int, least: float) -> float:
    """The share of `one`'s runs that have `other` too, over `least` times as high."""
    height, both = compounds.height, 0
    for run in range(height.shape[1]):
        both += height[one, run] > 0 and height[other, run] > least * height[one, run]
    return both / picks(height[one])


@kernel
def _one_that_moved(
    compounds: Compounds, count: int, major: int, minor: int, widths: float, traces: Chromatograms
) -> bool:
    """Whether two clusters that no run has both of look alike enough to be one compound."""
    rows = compounds.rows
    one, other = rows[major], rows[minor]
    (low, usual, high), (other_low, other_usual, other_high) = (
        _heights(compounds, major, major),
        _heights(compounds, minor, minor),
    )
    if max(low / other_high, other_low / high) > LIKE_HEIGHT:
        return False
    if _unlike(usual, other_usual, UNLIKE_HEIGHT):
        return False
    clear = min(high, other_high) >= CLEAR_FLOORS * traces.floor.mean()
    if clear and _unlike(one["picked_width"], other["picked_width"], LIKE_WIDTH):
        return False
    if _unlike(one["heavy_share"], other["heavy_share"], LIKE_ISOTOPE):
        return False
    if widths > NEAR:
        # Two rare compounds seldom meet anyway. So a far move needs two that fill most runs
        # between them, or that would hardly have missed each other by chance.
        runs, many, few = (
            len(traces.floor),
            picks(compounds.height[major]),
            picks(compounds.height[minor]),
        )
        chance = 1.0
        for k in range(few):
            chance *= max(runs - many - k, 0) / (runs - k)
        if not clear or (2 * (many + few) < runs and chance > CHANCE):
            return False
    for third in range(count):  # a compound does not overtake another that the same runs have
        between = (rows[third]["home"] - one["home"]) * (rows[third]["home"] - other["home"]) < 0
        if between and rows[third]["part_of"] == third and rows[third]["sure"]:
            shares = (
                _share_with(compounds, major, third, HELD),
                _share_with(compounds, minor, third, HELD),
            )
            if min(shares) > 1 - SELDOM:
                return False
    return True


@kernel
def _unlike(one: float, other: float, factor: float) -> bool:
    """False where one is NaN."""
    return one > factor * other or other > factor * one


@kernel
def _shift_along(
    compounds: Compounds, count: int, minor: int, major: int, traces: Chromatograms
) -> bool:
    """Isomers that drift together: in `minor`'s runs, each lies at the next one's place.

    Then each of these peaks moves on by a place, and the last finds its place free.
    """
    rows, chain = compounds.rows, [minor, major]
    shift = rows[major]["home"] - rows[minor]["home"]
    share = _share_with(compounds, minor, major, 0.0)
    while share > 0:
        following, nearest = -1, min(SAME_TIME * rows[major]["picked_width"], abs(shift) / 2)
        for one in range(count):
            off = abs(rows[one]["home"] - rows[chain[-1]]["home"] - shift)
            if off < nearest and rows[one]["part_of"] == one and rows[one]["sure"]:
                following, nearest = one, off
        if following < 0 or share < 1 - SELDOM:
            return False
        chain.append(following)
        share = _share_with(compounds, minor, following, 0.0)
    last, least, most = chain[-1], np.inf, 0.0
    for place in range(1, len(chain)):  # the heights must keep their pattern
        if _share_with(compounds, last, chain[place], 0.0) < 1 - SELDOM:
            return False
        ratio = _heights(compounds, chain[place - 1], minor)[1]
        ratio /= _heights(compounds, chain[place], last)[1]
        least, most = min(least, ratio), max(most, ratio)
    if len(chain) < 3 or max(most, 1 / least) > LIKE_HEIGHT or most > SAME_HEIGHT * least:
        return False
    if _both_in_traces(compounds, minor, last, traces):
        return False
    for place in range(len(chain) - 1, 0, -1):
        rows[chain[place]]["moved"] = True
        for run in range(compounds.height.shape[1]):
            if compounds.height[minor, run] > 0:
                take_peak(compounds, chain[place], chain[place - 1], run)
    rows[minor]["part_of"] = major
    return True


@kernel
def _both_in_traces(compounds: Compounds, one: int, other: int, traces: Chromatograms) -> bool:
    """Whether the traces of either's runs show the other too, though it was not picked."""
    for own, absent in ((one, other), (other, one)):
        apex, height = compounds.apex[own], compounds.height[own].copy()
        for run in range(len(height)):
            height[run] *= compounds.height[absent, run] == 0
        runs = highest_first(height, RUNS_LOOKED_AT)
        late = compounds.rows[absent]["home"] - compounds.rows[own]["home"]
        width = min(compounds.rows[absent]["picked_width"], max(abs(late), traces.usual))
        held, noise = 0, np.nan
        for run in runs:
            bump = bump_in_run(traces, run, apex[run] + late, apex[run], width)
            if bump.size >= max(HELD_SHARE * bump.level, HELD / 2 * height[run]):
                noise = smoothed_noise(traces, runs, apex, width) if math.isnan(noise) else noise
                sigmas = bump.size / (noise * point_noise(bump.level, traces.floor[run]))
                held += (sigmas >= HELD_SIGMAS) + len(runs) * 2 * (sigmas >= SURELY_HELD_SIGMAS)
        if held >= max(2, SELDOM * len(runs)):
            return True
    return False
