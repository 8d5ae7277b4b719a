"""Second compounds on a peak's flank, which have no apex of their own for a detector to pick."""

import math

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.kernel import kernel
from peaksift.core.signal import smoothed
from peaksift.processing.group.consensus.compound import Chromatograms, Compound, Outline
from peaksift.processing.group.consensus.evidence import (
    SMOOTHING,
    bump_at,
    point_noise,
    smoothed_noise,
)
from peaksift.processing.group.consensus.outline import level_at, profile_of, strongest_runs

STRONG_FLOORS = 15.0  # a weaker peak's shape is too noisy to show a shoulder
PROFILE_RUNS = 15
NEAREST = 0.7  # in widths from the apex, or from another compound
LEAST_SIGMAS = 5.0
LEAST_SHARE = 0.03  # of the level at the shoulder
LEAST_SIZE = 0.004  # of the peak's height


def add_shoulders(compounds: list[Compound], traces: Chromatograms) -> list[Compound]:
    """The compounds, and after them one for each shoulder that the runs agree on."""
    found = list(compounds)
    for host in compounds:
        if not host.sure or (host.height / traces.floor).max() < STRONG_FLOORS:
            continue
        width = 2 * min(host.outline.half_before, host.outline.half_after)
        width = min(max(width, traces.usual), host.outline.width)
        others = [one.home - host.home for one in found if one is not host]
        for side, flank in ((-1, host.outline.before), (1, host.outline.after)):
            free = min((side * late for late in others if side * late > 0), default=math.inf)
            nearest, furthest = NEAREST * width, min(flank, free - 1.5 * NEAREST * width)
            if furthest >= nearest:
                ends = sorted((side * nearest, side * furthest))
                late = shoulder_between(traces, host.position, host.height, width, *ends, free)
                if not math.isnan(late):
                    found.append(_shoulder_of(host, late, width, max(flank - abs(late), width)))
    return found


def _shoulder_of(host: Compound, late: float, width: float, rest: float) -> Compound:
    runs = len(host.height)
    one = Compound([], np.full(runs, np.nan), np.zeros(runs), host.home + late, width, True, True)
    one.outline = Outline(width / 2, width / 2, *((width, rest) if late > 0 else (rest, width)))
    one.position, one.moved, one.host = host.position + late, host.moved, host
    return one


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
    runs = strongest_runs(height, PROFILE_RUNS)
    middle = int(min(max(-earliest, 0) + 2 * width, free)) + 1
    after = int(min(max(latest, 0) + 2 * width, free)) + 1
    profile = profile_of(traces.smooth, runs, position, middle, after)
    if width > 1.5 * traces.usual:
        profile = smoothed(profile, SMOOTHING * width)
    typical = runs[len(runs) // 2]
    top = level_at(traces.smooth[typical], position[typical])
    best, place, noise = 0.0, np.nan, np.nan
    steps = int(3 * (latest - earliest) / width) + 1
    for k in range(steps):
        late = earliest + (k + 0.5) * (latest - earliest) / steps
        rise, notch, level = bump_at(profile, middle + late, middle, width)
        size = min(rise, notch)
        if size >= max(LEAST_SHARE * level, LEAST_SIZE, best):
            if math.isnan(noise):
                noise = smoothed_noise(traces, runs, position, width) * 1.25 / math.sqrt(len(runs))
            if size * top >= LEAST_SIGMAS * noise * point_noise(level * top, traces.floor[typical]):
                best, place = size, late
    return place
