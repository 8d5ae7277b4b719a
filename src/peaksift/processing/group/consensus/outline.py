"""A compound's usual shape over its strongest runs, and where that begins and ends."""

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.core.signal import apex_time, highest_between, smoothed

PROFILE_RUNS = 9
PROFILE_WIDTHS = 14  # each side: even a heavy tail has ended by then
FOOT = 0.005  # a peak ends at this share of its height
LOOK_AHEAD = 2.5  # in widths: a peak goes on if the trace falls further within this stretch,
FALL_OF_LEVEL = 0.1  # by this share of its level
FALL_OF_RISE = 0.04  # or, as on a background ion, of what it has fallen so far
CLIMB = 1.5  # it ends at a valley beyond which the trace climbs to this many times the level
LEAST_CLIMB = 0.03  # and by this share of the height
BROADER = 2.0  # picked peaks this many times too narrow were only ripples on the compound


@kernel
def strongest_runs(height: Floats, most: int) -> Ints:
    """The runs of the highest peaks, the highest first."""
    runs, count = np.empty(most, np.int64), 0
    for run in range(len(height)):
        if height[run] > 0 and (count < most or height[run] > height[runs[most - 1]]):
            place = min(count, most - 1)
            while place > 0 and height[runs[place - 1]] < height[run]:
                runs[place], place = runs[place - 1], place - 1
            runs[place], count = run, min(count + 1, most)
    return runs[:count]


@kernel
def cell_of(position: float, size: int) -> int:
    """The nearest of a trace's cells."""
    return min(max(int(position + 0.5), 0), size - 1)


@kernel
def level_at(trace: Floats, position: float) -> float:
    """The trace between its cells, and level beyond its ends."""
    position = min(max(position, 0.0), len(trace) - 1.0)
    i = min(int(position), max(len(trace) - 2, 0))
    return trace[i] + (position - i) * (trace[min(i + 1, len(trace) - 1)] - trace[i])


@kernel
def middle_of(values: Floats) -> float:
    """The median of a few values, which it sorts."""
    for i in range(1, len(values)):
        value, place = values[i], i
        while place > 0 and values[place - 1] > value:
            values[place], place = values[place - 1], place - 1
        values[place] = value
    return (values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2


@kernel
def profile_of(smooth: Floats, runs: Ints, apex: Floats, before: int, after: int) -> Floats:
    """The median of these runs' traces about their apexes, each scaled to 1 there.

    What a single run holds beside the compound thus plays no part.
    """
    scale, values = np.empty(len(runs)), np.empty(len(runs))
    for k, run in enumerate(runs):
        scale[k] = 1 / max(level_at(smooth[run], apex[run]), 1e-30)
    profile = np.empty(before + after + 1)
    for i in range(len(profile)):
        for k, run in enumerate(runs):
            values[k] = min(level_at(smooth[run], apex[run] + i - before) * scale[k], 1e6)
        profile[i] = middle_of(values)
    return profile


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
def _outline(profile: Floats, apex: int, width: float) -> tuple[float, float, float, float]:
    first, last = walk_down(profile, apex, -1, width), walk_down(profile, apex, 1, width)
    half = (profile[apex] + min(profile[first], profile[last])) / 2
    before, after = _half_way(profile, apex, first, half), _half_way(profile, apex, last, half)
    if before < 0 and after < 0:
        before = after = width / 2
    before, after = (after if before < 0 else before), (before if after < 0 else after)
    return max(before, 0.5), max(after, 0.5), max(apex - first, 1.0), max(last - apex, 1.0)


@kernel
def outline_of(
    smooth: Floats, apex: Floats, height: Floats, width: float
) -> tuple[float, float, float, float]:
    """The fields of `Outline` for peaks that were picked `width` wide.

    Where they prove to be ripples on a broader compound, `apex` is moved to its centre.
    """
    runs = strongest_runs(height, PROFILE_RUNS)
    size = smooth.shape[1]
    for _ in range(3):
        reach, middle = int(PROFILE_WIDTHS * width) + 2, int(apex[runs[0]])
        before, after = min(reach, max(middle, 0) + 1), min(reach, max(size - middle, 1))
        profile = profile_of(smooth, runs, apex, before, after)
        outline = _outline(smoothed(profile, max(width / 12, 0.3)), before, width)
        if outline[0] + outline[1] < BROADER * width:
            break
        width = outline[0] + outline[1]
        for run in range(len(apex)):
            if height[run] > 0:
                apex[run] = centre_near(smooth[run], apex[run], width / 2, width)
    return outline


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
    return start + apex_time(part, np.arange(len(part)) * 1.0, apex, first, last)
