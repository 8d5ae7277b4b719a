"""Every compound's bounds in every run of a region, and which compounds overlap."""

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.core.signal import lowest_between
from peaksift.processing.group.consensus.compound import (
    Chromatograms,
    Compounds,
    cell_of,
    highest_first,
    picks,
    width_of,
)
from peaksift.processing.group.consensus.evidence import RIPPLE, point_noise
from peaksift.processing.group.consensus.outline import walk_down

OWN_BOUNDS_FLOORS = 30.0  # a peak this far above floor and background shows its own length
LONGEST = 2.0  # in lengths of the usual flank
# Two peaks overlap if, in this share of the runs, their valley stands above the baseline by this
# share of the lower one, and by more than the noise.
RAISED_RUNS, RAISED_SHARE, RAISED_SIGMAS = 0.2, 0.03, 3.0
MOST_TOGETHER = 5  # a longer chain of overlapping compounds is cut where they are furthest apart


@kernel
def set_bounds(compounds: Compounds, kept: Ints, traces: Chromatograms, peaks: np.ndarray) -> Ints:
    """Set the apexes and bounds of `peaks`, which has a row for each of `kept` and a column a run.

    Gives a number for each, which those that overlap share. Of two that only touch, a doubtful one
    ends where the stronger begins.
    """
    rows, chain = compounds.rows, np.empty(len(kept), np.int64)
    for a, k in enumerate(kept):
        chain[a] = a
        _own_bounds(rows[k], compounds.position[k], compounds.height[k], traces, peaks[a])
        for b in range(a):
            early, late = (a, b) if rows[k]["home"] < rows[kept[b]]["home"] else (b, a)
            if not _touch(peaks[early], peaks[late]):
                continue
            sure, other_sure = rows[k]["sure"], rows[kept[b]]["sure"]
            heights = compounds.height[k], compounds.height[kept[b]]
            if (
                sure
                and other_sure
                and (
                    rows[k]["host"] == kept[b]
                    or _inside(peaks[a], peaks[b], heights[0])
                    or _raised(traces, peaks[early], peaks[late], *heights)
                )
            ):
                joined = chain[a]
                for c in range(a + 1):
                    chain[c] = chain[b] if chain[c] == joined else chain[c]
            elif chain[a] != chain[b]:
                _part(traces, peaks[early], peaks[late], 0 if sure else 1 if early == a else -1)
    _shorten_chains(compounds, kept, chain, traces, peaks)
    return chain


@kernel
def _own_bounds(
    one: np.void, position: Floats, height: Floats, traces: Chromatograms, peaks: np.ndarray
) -> None:
    for run in range(len(position)):
        apex, before, after = int(position[run] + 0.5), one["before"], one["after"]
        least = OWN_BOUNDS_FLOORS * max(traces.floor[run], traces.background[run])
        if height[run] >= least and 0 <= apex < traces.raw.shape[1]:
            first = walk_down(traces.smooth[run], apex, -1, width_of(one))
            last = walk_down(traces.smooth[run], apex, 1, width_of(one))
            before = min(max(before, position[run] - first), LONGEST * before)
            after = min(max(after, last - position[run]), LONGEST * after)
        peak = peaks[run]
        peak["apex"] = position[run]
        peak["start"], peak["stop"] = position[run] - before, position[run] + after


@kernel
def _touch(one: np.ndarray, other: np.ndarray) -> bool:
    touch = False
    for run in range(len(one)):
        touch |= (
            one[run]["start"] <= other[run]["stop"] + 1
            and other[run]["start"] <= one[run]["stop"] + 1
        )
    return touch


@kernel
def _inside(one: np.ndarray, other: np.ndarray, height: Floats) -> bool:
    """Whether either's apex lies within the other's bounds in most of the runs that have `one`."""
    count = 0
    for run in range(len(one)):
        a, b = one[run], other[run]
        inside = b["start"] < a["apex"] < b["stop"] or a["start"] < b["apex"] < a["stop"]
        count += inside and height[run] > 0
    return 2 * count > picks(height)


@kernel
def _valley(smooth: Floats, early: float, late: float) -> int:
    first, last = cell_of(early, len(smooth)), cell_of(late, len(smooth))
    margin = (last - first) // 4
    return lowest_between(smooth, first + margin, max(last - margin - 1, first + margin))


@kernel
def _raised(
    traces: Chromatograms, early: np.ndarray, late: np.ndarray, height: Floats, other: Floats
) -> bool:
    """Whether the valley between two compounds stands above the baseline."""
    size, held, raised = traces.raw.shape[1], 0, 0
    for run in range(len(early)):
        a, b, smooth = early[run], late[run], traces.smooth[run]
        if height[run] + other[run] > 0 and a["apex"] < b["apex"] and a["stop"] + 1 >= b["start"]:
            base = min(smooth[cell_of(a["start"], size)], smooth[cell_of(b["stop"], size)])
            lower = min(smooth[cell_of(a["apex"], size)], smooth[cell_of(b["apex"], size)])
            noise = max(RAISED_SIGMAS * point_noise(base, traces.floor[run]), RIPPLE * base)
            level = smooth[_valley(smooth, a["apex"], b["apex"])]
            held, raised = (
                held + 1,
                raised + (level > base + max(RAISED_SHARE * (lower - base), noise)),
            )
    return raised > 0 and raised >= RAISED_RUNS * held


@kernel
def _part(traces: Chromatograms, early: np.ndarray, late: np.ndarray, yields: int) -> None:
    """End two compounds' overlap in each run: at their valley, or at the cost of the earlier
    (`yields` is 1) or the later one (-1).
    """
    for run in range(len(early)):
        a, b, side = early[run], late[run], yields
        if a["apex"] > b["apex"]:
            a, b, side = b, a, -yields
        if a["stop"] + 1 > b["start"]:
            border = b["start"] - 1 if side > 0 else a["stop"]
            if side == 0:
                border = _valley(traces.smooth[run], a["apex"], b["apex"])
            a["stop"] = max(min(a["stop"], border), a["apex"])
            b["start"] = min(max(b["start"], border + 1), b["apex"])


@kernel
def members_of(compounds: Compounds, kept: Ints, chain: Ints, number: int) -> Ints:
    """The places in `kept` of one chain's compounds, in order of time."""
    earliness = np.zeros(len(kept))
    for a in range(len(kept)):
        earliness[a] = (chain[a] == number) * (1e9 - compounds.rows[kept[a]]["home"])
    return highest_first(earliness, len(kept))


@kernel
def _shorten_chains(
    compounds: Compounds, kept: Ints, chain: Ints, traces: Chromatograms, peaks: np.ndarray
) -> None:
    number, numbers = 0, len(kept)
    while number < numbers:
        members = members_of(compounds, kept, chain, number)
        if len(members) <= MOST_TOGETHER:
            number += 1
            continue
        cut, widest = 1, -1.0
        for i in range(1, len(members)):
            a, b = compounds.rows[kept[members[i - 1]]], compounds.rows[kept[members[i]]]
            gap = (b["home"] - a["home"]) / (width_of(a) + width_of(b))
            cut, widest = (i, gap) if gap > widest else (cut, widest)
        _part(traces, peaks[members[cut - 1]], peaks[members[cut]], 0)
        for i, member in enumerate(members):
            chain[member] = numbers if i >= cut else number
            for run in range(peaks.shape[1]):
                peak, border = peaks[member, run], peaks[members[cut - 1], run]["stop"]
                if i < cut:
                    peak["stop"] = max(min(peak["stop"], border), peak["apex"])
                else:
                    peak["start"] = min(max(peak["start"], border + 1), peak["apex"])
        numbers += 1
