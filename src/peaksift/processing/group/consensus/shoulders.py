"""Second compounds on a peak's flank, which have no apex of their own for a detector to pick."""

import math

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.core.signal import smoothed
from peaksift.processing.group.consensus.compound import (
    SMOOTHING,
    Chromatograms,
    Compounds,
    highest_first,
    level_at,
    width_of,
)
from peaksift.processing.group.consensus.evidence import (
    CLEAR_FLOORS,
    RIPPLE,
    bump_at,
    point_noise,
    smoothed_noise,
)
from peaksift.processing.group.consensus.outline import profile_of

STRONG_FLOORS = 15.0  # a weaker peak's shape is too noisy to show a shoulder
PROFILE_RUNS = 15
NEAREST = 0.7  # in widths from the apex
LEAST_SIGMAS = 6.0
LEAST_SHARE = 0.03  # of the level at the shoulder
LEAST_SIZE = 0.008  # of the peak's height: the tails of real peaks are this uneven
MEDIAN_NOISE = 1.25  # a median's, over a mean's


@kernel
def add_shoulders(
    compounds: Compounds, count: int, kept: Ints, expected: Floats, traces: Chromatograms
) -> Ints:
    """`kept`, and after them a row from `count` on for each shoulder that the runs agree on.

    `expected[k, side]` is the distance at which a compound's lighter isotope has a neighbour, and
    so the compound itself, or NaN.
    """
    rows, found, size = compounds.rows, np.empty(3 * len(kept), np.int64), len(kept)
    for place in range(size):
        found[place] = kept[place]
    for host in kept:
        one, height = rows[host], compounds.height[host]
        if not one["sure"] or height.max() < STRONG_FLOORS * traces.floor.mean():
            continue
        width = max(2 * min(one["half_before"], one["half_after"]), traces.usual)
        width = min(width, width_of(one))
        for side in (-1, 1):
            flank, free = one["after"] if side > 0 else one["before"], math.inf
            for other in found[:size]:
                distance = side * (rows[other]["home"] - one["home"])
                free = min(free, distance) if distance > 0 else free
            near, far = NEAREST * width, min(flank, free - 1.5 * NEAREST * width)
            late = side * expected[host, int(side > 0)]
            if far >= near and not near <= abs(late) <= far:
                ends = (near, far) if side > 0 else (-far, -near)
                late = shoulder_between(
                    traces, compounds.position[host], height, width, *ends, free
                )
            if far >= near and not math.isnan(late):
                _fill_shoulder(compounds, count, host, late, width, max(flank - abs(late), width))
                found[size], size, count = count, size + 1, count + 1
    return found[:size]


@kernel
def _fill_shoulder(
    compounds: Compounds, k: int, host: int, late: float, width: float, rest: float
) -> None:
    one = compounds.rows[k]
    one["home"], one["half_before"] = compounds.rows[host]["home"] + late, width / 2
    one["half_after"], one["picked_width"] = width / 2, width
    one["before"], one["after"] = (width, rest) if late > 0 else (rest, width)
    one["lighter"], one["part_of"], one["host"] = -1, k, host
    one["sure"], one["common"] = True, compounds.rows[host]["common"]
    one["moved"] = compounds.rows[host]["moved"]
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
) -> float:
    """The clearest shoulder of the runs' median profile, in a range of times from the apex, or NaN.

    The runs are those where the peak is highest, so no bump is there because it was picked. The
    profile ends at the distance `free`, where another compound is.
    """
    runs = highest_first(height, PROFILE_RUNS)
    middle = int(min(max(-earliest, 0) + 2 * width, free)) + 1
    after = int(min(max(latest, 0) + 2 * width, free)) + 1
    profile = profile_of(traces, runs, position, middle, after, CLEAR_FLOORS)
    if width > 1.5 * traces.usual:
        profile = smoothed(profile, SMOOTHING * width)
    typical = runs[len(runs) // 2]
    top = max(level_at(traces.smooth, typical, position[typical]), 1e-30)
    best, place, noise = max(LEAST_SIZE, RIPPLE * traces.background[typical] / top), np.nan, np.nan
    steps = int(3 * (latest - earliest) / width) + 1
    for k in range(steps):
        late = earliest + (k + 0.5) * (latest - earliest) / steps
        size, level, _ = bump_at(profile, middle + late, float(middle), width, 0.0)
        if size >= max(LEAST_SHARE * level, best):
            if math.isnan(noise):
                noise = smoothed_noise(traces, runs, position, width)
                noise *= MEDIAN_NOISE / math.sqrt(len(runs))
            if size * top >= LEAST_SIGMAS * noise * point_noise(level * top, traces.floor[typical]):
                best, place = size, late
    return place
