"""Which of a region's proposed compounds the traces bear out, and where each lies in every run."""

import math

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.clusters import SAME_TIME
from peaksift.processing.group.consensus.compound import (
    Chromatograms,
    Compounds,
    highest_first,
    level_at,
    median_difference,
    picks,
    take_peak,
    width_of,
)
from peaksift.processing.group.consensus.evidence import (
    bump_in_run,
    point_noise,
    size_on_tail,
    smoothed_noise,
)
from peaksift.processing.group.consensus.outline import centre_near, draw_outline
from peaksift.processing.group.consensus.shoulders import shoulder_between

FIRST_RUNS, RUNS_LOOKED_AT = 4, 12
# A peak within a stronger one is a compound if one run shows it beyond a deep valley,
SURE_SIGMAS, SURE_SHARE, SURE_VALLEY = 8.0, 0.3, 0.6
# or if it is clear in three runs (fewer in a small study), or in the stronger one's profile.
CLEAR_SIGMAS, CLEAR_SHARE, RECURRING = 6.0, 0.08, 3
MOST_LOOKALIKES = 8  # one peak among so many like it on its trace is a piece of a band of noise
APART = 0.6  # in widths: no two peaks show closer than this
FOOT_REACH = 1.5  # in lengths of a peak's flank: the stretch that is its foot
SLIVER = 0.003  # of its height: anything this low at its foot is its own unevenness,
LOW = 0.03  # and anything this low must stand out,
FAINT_FLOORS = 10.0  # and rise this far above the floor, near which a tail breaks up
LED_WIDTHS = 4.0  # a compound may move with a neighbour this close


@kernel
def confirm(compounds: Compounds, count: int, traces: Chromatograms) -> None:
    """A sure peak at which the trace hardly rises was a piece of a band of noise."""
    for k in range(count):
        one, apex = compounds.rows[k], compounds.apex[k]
        if one["sure"]:
            runs = highest_first(compounds.height[k], FIRST_RUNS)
            width, rises = max(one["picked_width"], traces.usual), False
            noise = smoothed_noise(traces, runs, apex, width)
            for run in runs:
                size, level, _ = bump_in_run(traces, run, apex[run], np.nan, width)
                if size >= CLEAR_SIGMAS * noise * point_noise(level, traces.floor[run]):
                    rises |= _lookalikes(traces.smooth[run], level) < MOST_LOOKALIKES
            one["sure"] = rises


@kernel
def _lookalikes(smooth: Floats, level: float) -> int:
    """How often the trace climbs anew to half of this level."""
    count, lowest, highest = 0, math.inf, -math.inf
    for value in smooth:
        if highest < 0:  # on the way up from `lowest`
            lowest = min(lowest, value)
            if value >= level / 2 and value >= lowest + level / 5:
                count, highest = count + 1, value
        else:
            highest = max(highest, value)
            if value <= highest - level / 5:
                lowest, highest = value, -math.inf
    return count


@kernel
def select(compounds: Compounds, count: int, traces: Chromatograms) -> Ints:
    """The compounds that are kept, the strongest first.

    That is outlined first. A weaker one within its bounds must stand out from it, or else is a part
    of it. So neither noise nor a single run's quirk can cut a peak.
    """
    rows, strength = compounds.rows, np.zeros(count)
    for k in range(count):
        if rows[k]["part_of"] == k and (rows[k]["sure"] or rows[k]["common"]):
            strength[k] = math.log1p(compounds.height[k].sum()) + 1000 * rows[k]["sure"]
        elif rows[k]["part_of"] == k:
            rows[k]["part_of"] = -1
    kept, size = highest_first(strength, count), 0
    for k in kept.copy():
        sure, room = rows[k]["sure"], math.inf
        for host in kept[:size]:
            room = min(room, abs(rows[host]["home"] - rows[k]["home"]))
            within = _lies_within(compounds, k, host, 1.0)
            if within or _lies_within(compounds, k, host, FOOT_REACH):
                if _is_part(compounds, k, host, within, traces):
                    _take_in(compounds, host, k)
                    break
                sure |= within and rows[host]["sure"]
        if rows[k]["part_of"] == k:
            rows[k]["sure"] = sure
            draw_outline(rows[k], compounds.apex[k], compounds.height[k], room, traces)
            _place(compounds, k, kept[:size], traces)
            kept[size], size = k, size + 1
    return kept[:size]


@kernel
def _lies_within(compounds: Compounds, k: int, host: int, reach: float) -> bool:
    before, after = reach * compounds.rows[host]["before"], reach * compounds.rows[host]["after"]
    balance = 0
    for run in range(compounds.apex.shape[1]):
        if compounds.height[k, run] > 0:
            late = compounds.apex[k, run] - compounds.position[host, run]
            balance += 1 if -before <= late <= after else -1
    return balance >= 0


@kernel
def _mostly_below(compounds: Compounds, k: int, host: int, share: float) -> bool:
    below = 0
    for run in range(compounds.apex.shape[1]):
        below += 0 < compounds.height[k, run] < share * compounds.height[host, run]
    return 2 * below > picks(compounds.height[k])


@kernel
def _is_part(compounds: Compounds, k: int, host: int, within: bool, traces: Chromatograms) -> bool:
    if _mostly_below(compounds, k, host, SLIVER):
        return True
    own, hosts = compounds.rows[k]["picked_width"], width_of(compounds.rows[host])
    position, height = compounds.position[host], compounds.height[host]
    late = median_difference(compounds.apex[k], position)
    if abs(late) < APART * min(own, hosts, traces.usual):
        return True
    light, hosts_light = compounds.rows[k]["lighter"], compounds.rows[host]["lighter"]
    if within and min(light, hosts_light) >= 0:  # 13C ions are as many as their lighter ones
        compounds.rows[k]["usual"] = True
        return light == hosts_light
    low = _mostly_below(compounds, k, host, LOW)
    if low and compounds.height[k].max() < FAINT_FLOORS * traces.floor.mean():
        return True
    if not (within or low):
        return False
    width = max(min(own, abs(late)), min(hosts, traces.usual))
    place, _ = shoulder_between(traces, position, height, width, late, late, math.inf, False)
    if not math.isnan(place):
        compounds.rows[k]["usual"] = True
        return False
    return not _stands_out(traces, compounds.apex[k], compounds.height[k], position, width)


@kernel
def _stands_out(
    traces: Chromatograms, apex: Floats, height: Floats, other: Floats, width: float
) -> bool:
    """Whether single runs' traces show the picked peaks beside the `other` apexes."""
    runs, clear, noise = highest_first(height, RUNS_LOOKED_AT), 0, np.nan
    for run in runs:
        bump = bump_in_run(traces, run, apex[run], other[run], width)
        deep = bump.size >= SURE_SHARE * bump.level and bump.valley <= SURE_VALLEY * bump.level
        size = size_on_tail(bump, level_at(traces.smooth, run, other[run]))
        if deep or size >= CLEAR_SHARE * bump.level:
            noise = smoothed_noise(traces, runs, apex, width) if math.isnan(noise) else noise
            sigma = noise * point_noise(bump.level, traces.floor[run])
            if deep and min(bump.size, bump.level - bump.valley) >= SURE_SIGMAS * sigma:
                return True
            clear += size >= max(CLEAR_SIGMAS * sigma, CLEAR_SHARE * bump.level)
    return clear >= min(max(len(height) // 4, 2), RECURRING, len(height))


@kernel
def _take_in(compounds: Compounds, host: int, k: int) -> None:
    """A part that lies at the host's apex is its peak, in a run where it had none."""
    reach = SAME_TIME * width_of(compounds.rows[host])
    for run in range(compounds.apex.shape[1]):
        close = abs(compounds.apex[k, run] - compounds.position[host, run]) <= reach
        if close and compounds.height[host, run] == 0:
            take_peak(compounds, host, k, run)
            compounds.position[host, run] = compounds.apex[k, run]
    compounds.rows[host]["common"] |= compounds.rows[k]["common"]
    compounds.rows[k]["part_of"] = host


@kernel
def _place(compounds: Compounds, k: int, stronger: Ints, traces: Chromatograms) -> None:
    """Where no peak was picked, a compound moves with a close neighbour, or stays at home.

    A run whose alignment is uncertain is searched for it.
    """
    rows, apex, position = compounds.rows, compounds.apex[k], compounds.position[k]
    home, width = rows[k]["home"], width_of(rows[k])
    leader, nearest = -1, LED_WIDTHS * width
    for other in stronger:
        if abs(rows[other]["home"] - home) <= nearest and rows[other]["sure"]:
            leader, nearest = other, abs(rows[other]["home"] - home)
    distance, furthest = 0.0, -1.0
    if leader >= 0:
        distance, furthest = _following(
            apex, home, compounds.apex[leader], rows[leader]["home"], width
        )
    for run in range(len(apex)):
        if not math.isnan(apex[run]):
            position[run] = apex[run]
        elif (
            leader >= 0 and abs(compounds.position[leader, run] - rows[leader]["home"]) <= furthest
        ):
            position[run] = compounds.position[leader, run] + distance
        elif leader < 0 and traces.slack[run] > 0:
            position[run] = centre_near(traces.smooth[run], home, traces.slack[run], width)
        else:
            position[run] = home


@kernel
def _following(
    apex: Floats, home: float, leader: Floats, leaders_home: float, width: float
) -> tuple[float, float]:
    """A compound's distance from a neighbour, and up to what shift it moves with that."""
    distance = median_difference(apex, leader)
    count, alone, together = 0, 0.0, 0.0
    for run in range(len(apex)):
        if not math.isnan(apex[run] - leader[run]):
            count, alone = count + 1, alone + (apex[run] - home) ** 2
            together += (apex[run] - leader[run] - distance) ** 2
    if count < 3:
        return (distance if count else home - leaders_home), width
    return distance, (math.inf if together < alone else -1.0)
