"""Second compounds on a peak's flank, which have no apex of their own for a detector to pick."""

import math

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.core.signal import highest_between, smoothed
from peaksift.processing.group.consensus.compound import (
    SMOOTHING,
    Chromatograms,
    Compounds,
    cell_of,
    highest_first,
    level_at,
    median,
    width_of,
)
from peaksift.processing.group.consensus.evidence import (
    CLEAR_FLOORS,
    RIPPLE,
    bump_at,
    point_noise,
    size_on_tail,
    smoothed_noise,
)
from peaksift.processing.group.consensus.outline import profile_of

STRONG_FLOORS = 15.0  # a weaker peak's shape is too noisy to show a shoulder
PROFILE_RUNS = 15
NEAREST = 0.7  # in widths from the apex
LEAST_SIGMAS, VALLEY_SIGMAS = 7.0, 4.0  # fewer will do for a bump beyond a true valley
TRUE_VALLEY = 0.8  # of the level at the bump
LEAST_SHARE = 0.03  # of the level at the shoulder
JUMP, JUMPING_RUNS = 0.3, 0.15  # apexes that lie this many widths off the usual, in so many runs
TWIN_SIZE = 0.05  # of the height
TWIN_WIDTHS = 2.0  # further apart, two tops are picked as two
SUSPECTED, SUSPECTED_LEVEL = 0.6, 0.1  # a share of those sigmas, at a level that would matter
QUARTILE_FROM = 8  # with this many runs, a shoulder need show in only a quarter of them,
STEADY = 0.06  # if the peak's own flank varies by less than this share of its height
QUANTILE_NOISE = 1.3  # a quantile's, over a mean's


@kernel
def add_shoulders(
    compounds: Compounds, count: int, kept: Ints, expected: Floats, traces: Chromatograms
) -> Ints:
    """`kept`, and after them a row from `count` on for each shoulder that the runs agree on.

    `expected[k, side]` is the distance at which a compound's lighter isotope has a neighbour, and
    so the compound itself, or NaN. A 13C ion has no other shoulders than these.
    """
    rows, found, size = compounds.rows, np.empty(3 * len(kept), np.int64), len(kept)
    for place in range(size):
        found[place] = kept[place]
    for host in kept:
        one, height = rows[host], compounds.height[host]
        if not one["sure"] or height.max() < STRONG_FLOORS * traces.floor.mean():
            continue
        own = one["lighter"] < 0
        if own and _split_twin_tops(compounds, count, host, found[:size], traces):
            found[size], size, count = count, size + 1, count + 1
            continue
        width = max(2 * min(one["half_before"], one["half_after"]), traces.usual)
        width = min(width, width_of(one))
        for side in (-1, 1):
            flank = one["after"] if side > 0 else one["before"]
            free = _free(compounds, host, found[:size], side)
            near, far = NEAREST * width, min(flank, free - 1.5 * NEAREST * width)
            late = side * expected[host, int(side > 0)]
            late = late if near <= abs(late) <= far else np.nan
            if own and far >= near:
                first, last = (near, far) if side > 0 else (-far, -near)
                late, suspected = shoulder_between(
                    traces, compounds.position[host], height, width, first, last, free, False
                )
                one["unresolved"] |= suspected and math.isnan(late)
            if not math.isnan(late):
                _fill_shoulder(compounds, count, host, late, width, max(flank - abs(late), width))
                found[size], size, count = count, size + 1, count + 1
    return found[:size]


@kernel
def _split_twin_tops(
    compounds: Compounds, k: int, host: int, others: Ints, traces: Chromatograms
) -> bool:
    """Two compounds that were picked as one peak, at whichever apex was higher in each run.

    They show once the runs are laid over each other by their flanks. The second becomes row `k`.
    """
    one, height, position = compounds.rows[host], compounds.height[host], compounds.position[host]
    middle, offsets = position.copy(), np.full(len(height), np.nan)
    for run in range(len(height)):
        if height[run] > 0:
            middle[run] = _between_flanks(traces, run, position[run], one["before"], one["after"])
            offsets[run] = position[run] - middle[run]
    usual, runs = median(offsets.copy()), highest_first(height, PROFILE_RUNS)
    jumps = 0
    for run in runs:
        jumps += abs(offsets[run] - usual) > JUMP * traces.usual
    if jumps < max(JUMPING_RUNS * len(runs), 1):
        return False
    reach = int(width_of(one))
    top = (
        highest_between(profile_of(traces, runs, middle, reach, reach, 0.0, 0.5), 0, 2 * reach)
        - reach
    )
    for run in range(len(height)):
        middle[run] += top if height[run] > 0 else top - usual
    width = max(width_of(one) / 2, traces.usual)
    for side in (-1, 1):
        free = _free(compounds, host, others, side)
        near, far = NEAREST * width, min(TWIN_WIDTHS * width, free - 1.5 * NEAREST * width)
        ends = (near, far) if side > 0 else (-far, -near)
        if far <= near:
            continue
        late, _ = shoulder_between(traces, middle, height, width, *ends, free, True)
        if not math.isnan(late):
            for run in range(len(height)):
                position[run] = middle[run]
            one["home"], one["moved"] = one["home"] + top - usual, False
            one["half_before"] = one["half_after"] = width / 2
            _fill_shoulder(
                compounds, k, host, late, width, one["after"] if side > 0 else one["before"]
            )
            return True
    return False


@kernel
def _between_flanks(
    traces: Chromatograms, run: int, apex: float, before: float, after: float
) -> float:
    """Half-way between the places where a run's peak falls to a quarter of its height."""
    smooth = traces.smooth[run]
    first = last = cell_of(apex, len(smooth))
    level = (smooth[first] + 3 * traces.background[run]) / 4
    while first > max(apex - before, 0) and smooth[first] > level:
        first -= 1
    while last < min(apex + after, len(smooth) - 1) and smooth[last] > level:
        last += 1
    return (first + last) / 2


@kernel
def _free(compounds: Compounds, host: int, others: Ints, side: int) -> float:
    """The distance to the next compound on one side."""
    free = math.inf
    for other in others:
        distance = side * (compounds.rows[other]["home"] - compounds.rows[host]["home"])
        free = min(free, distance) if distance > 0 else free
    return free


@kernel
def _fill_shoulder(
    compounds: Compounds, k: int, host: int, late: float, width: float, rest: float
) -> None:
    one = compounds.rows[k]
    one["home"], one["half_before"] = compounds.rows[host]["home"] + late, width / 2
    one["half_after"], one["picked_width"] = width / 2, width
    one["before"], one["after"] = (width, rest) if late > 0 else (rest, width)
    one["heavy_share"] = np.nan
    one["lighter"], one["part_of"], one["host"] = -1, k, host
    one["sure"], one["usual"], one["common"] = True, True, compounds.rows[host]["common"]
    one["moved"], one["unresolved"] = compounds.rows[host]["moved"], False
    for run in range(compounds.apex.shape[1]):
        compounds.apex[k, run], compounds.height[k, run] = np.nan, 0.0
        compounds.position[k, run] = compounds.position[host, run] + late


@kernel
def shoulder_between(
    traces: Chromatograms,
    position: Floats,
    height: Floats,
    width: float,
    earliest: float,
    latest: float,
    free: float,
    twins: bool,
) -> tuple[float, bool]:
    """The clearest shoulder of the runs' usual profile, in a range of times from the apex, or NaN.

    The runs are those where the peak is highest, so no bump is there because it was picked. The
    profile ends at the distance `free`, where another compound is. `twins` asks for a second top.
    With the time comes whether a shoulder is at least suspected.
    """
    runs = highest_first(height, PROFILE_RUNS)
    middle = int(min(max(-earliest, 0) + 2 * width, free)) + 1
    after = int(min(max(latest, 0) + 2 * width, free)) + 1
    profile = profile_of(traces, runs, position, middle, after, CLEAR_FLOORS, 0.5)
    if len(runs) >= QUARTILE_FROM and not twins:
        upper, step = (
            profile_of(traces, runs, position, middle, after, CLEAR_FLOORS, 0.75),
            1 - 2 * (latest < 0),
        )
        flank = cell_of(middle + step * width / 2, len(profile))
        if upper[flank] - profile[flank] < STEADY:
            profile = upper
    if width > 1.5 * traces.usual:
        profile = smoothed(profile, SMOOTHING * width)
    typical = runs[len(runs) // 2]
    top = max(level_at(traces.smooth, typical, position[typical]), 1e-30)
    best, place, noise = (
        max(TWIN_SIZE * twins, RIPPLE * traces.background[typical] / top),
        np.nan,
        np.nan,
    )
    suspected = False
    steps = int(3 * (latest - earliest) / width) + 1
    for k in range(steps):
        late = earliest + (k + 0.5) * (latest - earliest) / steps
        bump = bump_at(profile, middle + late, float(middle), width, 0.0)
        size, level = size_on_tail(bump, 1.0), bump.level
        if size >= max(LEAST_SHARE * level, best) and size > 0:
            if math.isnan(noise):
                noise = smoothed_noise(traces, runs, position, width)
                noise *= QUANTILE_NOISE / math.sqrt(len(runs))
            sigmas = VALLEY_SIGMAS if bump.valley <= TRUE_VALLEY * level else LEAST_SIGMAS
            needed = sigmas * noise * point_noise(level * top, traces.floor[typical])
            suspected |= size * top >= SUSPECTED * needed and level >= SUSPECTED_LEVEL
            if size * top >= needed:
                best, place = size, late
    return place, suspected
