"""Whether two clusters look like one compound, and whether a run holds both."""

import math

import numpy as np

from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.clusters import SELDOM
from peaksift.processing.group.consensus.compound import (
    Chromatograms,
    Compounds,
    highest_first,
    median,
    picks,
)
from peaksift.processing.group.consensus.evidence import bump_in_run, point_noise, smoothed_noise

NEAR = 1.5  # in widths: compounds often stray this far
LIKE_HEIGHT = 4.0  # the most that a plausible height lies beyond those of the other runs
UNLIKE_HEIGHT = 8.0  # typical heights this far apart are two compounds
LIKE_WIDTH = 1.8
LIKE_ISOTOPE = 1.5  # in the 13C ion's share
CLEAR_FLOORS = 8.0  # a weaker peak has lost too much under the floor for its size to count
CHANCE = 0.05  # that two unrelated compounds never meet
HELD = 0.05  # a run "holds" no peak that is this much lower than the other
HELD_SIGMAS, SURELY_HELD_SIGMAS, HELD_SHARE = 4.0, 12.0, 0.08
RUNS_LOOKED_AT = 12


@kernel
def shows_both(compounds: Compounds, high: int, low: int, run: int, traces: Chromatograms) -> bool:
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
def heights_of(compounds: Compounds, one: int, runs: int) -> tuple[float, float, float]:
    """The lowest, median and highest of a compound's peaks in the runs of the compound `runs`."""
    values = np.full(compounds.height.shape[1], np.nan)
    lowest, highest = np.inf, 0.0
    for run in range(len(values)):
        if compounds.height[one, run] > 0 and compounds.height[runs, run] > 0:
            values[run] = compounds.height[one, run]
            lowest, highest = min(lowest, values[run]), max(highest, values[run])
    return lowest, median(values), highest


@kernel
def share_with(compounds: Compounds, one: int, other: int, least: float) -> float:
    """The share of `one`'s runs that have `other` too, over `least` times as high."""
    height, both = compounds.height, 0
    for run in range(height.shape[1]):
        both += height[one, run] > 0 and height[other, run] > least * height[one, run]
    return both / picks(height[one])


@kernel
def one_that_moved(
    compounds: Compounds, count: int, major: int, minor: int, widths: float, traces: Chromatograms
) -> bool:
    """Whether two clusters that no run has both of look alike enough to be one compound."""
    rows = compounds.rows
    one, other = rows[major], rows[minor]
    (low, usual, high), (other_low, other_usual, other_high) = (
        heights_of(compounds, major, major),
        heights_of(compounds, minor, minor),
    )
    if max(low / other_high, other_low / high) > LIKE_HEIGHT:
        return False
    if unlike(usual, other_usual, UNLIKE_HEIGHT):
        return False
    clear = min(high, other_high) >= CLEAR_FLOORS * traces.floor.mean()
    if clear and unlike(one["picked_width"], other["picked_width"], LIKE_WIDTH):
        return False
    if unlike(one["heavy_share"], other["heavy_share"], LIKE_ISOTOPE):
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
                share_with(compounds, major, third, HELD),
                share_with(compounds, minor, third, HELD),
            )
            if min(shares) > 1 - SELDOM:
                return False
    return True


@kernel
def unlike(one: float, other: float, factor: float) -> bool:
    """False where one is NaN."""
    return one > factor * other or other > factor * one


@kernel
def both_in_traces(compounds: Compounds, one: int, other: int, traces: Chromatograms) -> bool:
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
