"""Clusters that are one compound after all: in some runs it lies elsewhere, or its m/z is off."""

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.clusters import SAME_TIME, SELDOM
from peaksift.processing.group.consensus.comparison import (
    HELD,
    NEAR,
    both_in_traces,
    one_that_moved,
    shows_both,
    sorted_pair,
)
from peaksift.processing.group.consensus.compound import (
    Chromatograms,
    Compounds,
    picks,
    take_peak,
)
from peaksift.processing.group.consensus.reassignment import put_in_order, reclaim, shift_along
from peaksift.processing.group.consensus.regions import FURTHEST_MOVE

CONFUSED = 2.5  # in widths: the clusters of two this close may have each other's peaks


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
        held = held or (low > HELD * high and shows_both(compounds, major, minor, run, traces))
        uncertain &= height[minor, run] == 0 or traces.slack[run] + traces.tolerance >= apart
    seldom = both < SELDOM * picks(height[minor])
    if widths <= SAME_TIME and seldom:
        if apart <= SAME_TIME * traces.usual or not both_in_traces(compounds, major, minor, traces):
            _join(compounds, major, minor)
        return
    known = one["lighter"] >= 0 and other["lighter"] >= 0
    if not seldom and apart <= reach and one["sure"] and other["sure"]:
        reclaim(compounds, count, major, minor)
        reclaim(compounds, count, minor, major)
    if held or not seldom:
        if one["sure"] and other["sure"]:
            movable = apart <= reach and not (known and one["lighter"] != other["lighter"])
            shifted = movable and shift_along(compounds, count, minor, major, traces)
            if not shifted and widths <= CONFUSED:
                put_in_order(compounds, major, minor)
        return
    if apart > reach or (known and one["lighter"] != other["lighter"]):
        return
    if not (known or uncertain or one_that_moved(compounds, count, major, minor, widths, traces)):
        return
    if not both_in_traces(compounds, major, minor, traces):
        _join(compounds, major, minor)
        one["moved"] |= not uncertain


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
