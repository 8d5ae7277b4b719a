"""A compound's usual shape over its strongest runs, and where that begins and ends."""

import math

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.core.signal import apex_time, highest_between, smoothed
from peaksift.processing.group.consensus.compound import (
    Chromatograms,
    highest_first,
    level_at,
    median,
    width_of,
)

PROFILE_RUNS = 15
PROFILE_WIDTHS = 14  # each side: even a heavy tail has ended by then
FOOT = 0.005  # a peak ends at this share of its height
LOOK_AHEAD = 2.5  # in widths: a peak goes on if the trace falls further within this stretch,
FALL_OF_LEVEL = 0.1  # by this share of its level
FALL_OF_RISE = 0.04  # or, as on a background ion, of what it has fallen so far
CLIMB = 1.5  # it ends at a valley beyond which the trace climbs to this many times the level
LEAST_CLIMB = 0.03  # and by this share of the height
ON_BACKGROUND = 0.03  # above this level, a far tail is lost in the background's own wandering:
BACKGROUND_FLANK = 6.0  # the peak then ends within this many half widths
BROADER = 2.0  # picked peaks this many times too narrow were only ripples on the compound


@kernel
def profile_of(
    traces: Chromatograms,
    runs: Ints,
    apex: Floats,
    before: int,
    after: int,
    least: float,
    share: float,
) -> Floats:
    """A quantile of these runs' traces about their apexes, each scaled to 1 there.

    What a single run holds beside the compound thus plays no part. A trace is taken to be at least
    `least` detection floors high.
    """
    levels = np.empty((len(runs), before + after + 1))
    for k, run in enumerate(runs):
        floor = traces.floor[run]
        scale = 1 / max(level_at(traces.smooth, run, apex[run]), floor / 10, 1e-30)
        _read_along(traces.smooth[run], apex[run] - before, least * floor, scale, levels[k])
    _sort_columns(levels)
    place = share * (len(runs) - 1)
    above = math.ceil(place)
    profile = np.empty(levels.shape[1])
    for i in range(len(profile)):
        step = levels[above, i] - levels[max(above - 1, 0), i]
        profile[i] = levels[above, i] - (above - place) * step
    return profile


@kernel
def _read_along(trace: Floats, start: float, least: float, scale: float, levels: Floats) -> None:
    """Fill `levels` as `level_at` would from the position `start` on, raised and then scaled."""
    cell = math.floor(start)
    first = min(max(-cell, 0), len(levels))
    stop = min(max(len(trace) - 1 - cell, first), len(levels))
    levels[:first].fill(max(trace[0], least) * scale)
    levels[stop:].fill(max(trace[-1], least) * scale)
    inside, early, late = levels[first:stop], trace[cell + first :], trace[cell + first + 1 :]
    for i in range(len(inside)):
        level = early[i] + (start - cell) * (late[i] - early[i])
        inside[i] = (level if level > least else least) * scale


@kernel
def _sort_columns(values: Floats) -> None:
    """Sort a few rows by swapping neighbours, which treats all columns alike and so at once."""
    for row in range(1, len(values)):
        for upper in range(row, 0, -1):
            for i in range(values.shape[1]):
                one, other = values[upper - 1, i], values[upper, i]
                values[upper - 1, i] = one if one < other else other
                values[upper, i] = other if one < other else one


@kernel
def walk_down(trace: Floats, apex: int, step: int, width: float) -> int:
    """Where the peak at `apex` ends on one side: at its foot, a valley or a level background."""
    top, end = trace[apex], apex
    i = lowest = apex
    while 0 <= i + step < len(trace) and trace[lowest] > FOOT * top:
        i += step
        level = trace[lowest]
        if abs(i - end) > max(LOOK_AHEAD * width, abs(end - apex) / 2):
            break
        if trace[i] > max(CLIMB * level, level + LEAST_CLIMB * top) or trace[i] > 1.25 * top:
            break
        if trace[i] < level:
            lowest = i
            fall = trace[end] - trace[i]
            if fall >= min(FALL_OF_LEVEL * trace[end], FALL_OF_RISE * (top - trace[end])):
                end = i
    while end != lowest and trace[end + step] < trace[end] and abs(end - lowest) <= width:
        end += step
    if trace[end] > FOOT * top:  # on a background, the last stretch fell only by chance
        level = trace[end] + min(FALL_OF_LEVEL * trace[end], FALL_OF_RISE / 2 * (top - trace[end]))
        while end != apex and trace[end - step] < level:
            end -= step
    return end


@kernel
def _half_way(trace: Floats, apex: int, end: int, level: float) -> float:
    """The distance at which the trace falls through `level` on its way to `end`, or -1."""
    step = 1 if end > apex else -1
    for i in range(apex, end, step):
        if trace[i + step] <= level < trace[i]:
            return abs(i - apex) + (trace[i] - level) / (trace[i] - trace[i + step])
    return -1.0


@kernel
def draw_outline(
    one: np.void, apex: Floats, height: Floats, room: float, traces: Chromatograms
) -> None:
    """Set a compound's half widths and ends from its picked peaks.

    Where these prove to be ripples on a broader compound, `apex` is moved to its centre; but not
    if a stronger compound, which lies `room` away, could be taken for that.
    """
    runs, width = highest_first(height, PROFILE_RUNS), one["picked_width"]
    for _ in range(3):
        reach, middle = int(PROFILE_WIDTHS * width) + 2, int(apex[runs[0]])
        before = min(reach, max(middle, 0) + 1)
        after = min(reach, max(traces.raw.shape[1] - middle, 1))
        profile = profile_of(traces, runs, apex, before, after, 0.0, 0.5)
        _measure(one, smoothed(profile, max(width / 12, 0.3)), before, width)
        if not BROADER * width <= width_of(one) < room:
            break
        width = width_of(one)
        for run in range(len(apex)):
            if height[run] > 0:
                apex[run] = centre_near(traces.smooth[run], apex[run], width / 2, width)
    one["home"] = median(apex.copy())


@kernel
def _measure(one: np.void, profile: Floats, apex: int, width: float) -> None:
    first, last = walk_down(profile, apex, -1, width), walk_down(profile, apex, 1, width)
    half = (profile[apex] + min(profile[first], profile[last])) / 2
    before, after = _half_way(profile, apex, first, half), _half_way(profile, apex, last, half)
    if before < 0 and after < 0:
        before = after = width / 2
    one["half_before"] = max(after if before < 0 else before, 0.5)
    one["half_after"] = max(before if after < 0 else after, 0.5)
    one["before"], one["after"] = max(apex - first, 1), max(last - apex, 1)
    if min(profile[first], profile[last]) > ON_BACKGROUND * profile[apex]:
        one["before"] = min(one["before"], BACKGROUND_FLANK * one["half_before"])
        one["after"] = min(one["after"], BACKGROUND_FLANK * one["half_after"])


@kernel
def centre_near(trace: Floats, position: float, reach: float, width: float) -> float:
    """The centre of the highest peak of this width within `reach` of `position`."""
    start = min(max(int(position - reach - 2 * width), 0), len(trace) - 1)
    part = smoothed(trace[start : max(int(position + reach + 2 * width) + 2, start + 1)], width / 6)
    last = len(part) - 1
    apex = highest_between(
        part,
        min(max(int(position - reach + 0.5) - start, 0), last),
        min(max(int(position + reach + 0.5) - start, 0), last),
    )
    first, last = max(apex - int(width) - 1, 0), min(apex + int(width) + 1, last)
    if part[apex] <= max(part[first], part[last]):
        return position
    cells = np.empty(len(part))
    for i in range(len(part)):
        cells[i] = i
    return start + apex_time(part, cells, apex, first, last)
