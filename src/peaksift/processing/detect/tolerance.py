"""The mass tolerance that holds a run's weak points, estimated from its strong ions."""

from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.mass import UNIT_RESOLUTION_MZ, UNIT_RESOLUTION_PPM, WIDEST_PPM, mass_scale
from peaksift.core.peaks import Eics
from peaksift.core.robust import group_means, spread
from peaksift.core.run import Run
from peaksift.processing.detect.eic_auto import SHORTEST_GAP, follow_ions
from peaksift.processing.detect.floor import sampled

TIGHTEST_PPM = 5.0  # below this, an Orbitrap's points stray more often than its scatter implies
ROUGH_PPM = 25.0  # no high-resolution instrument places its strongest ions worse
WIDEST_RESOLVED_PPM = UNIT_RESOLUTION_PPM - 10  # still counts as high resolution when rounded
SIGMAS = 4.5  # the tolerance, in standard deviations of a weak point's m/z
ROOMY = SIGMAS / 3.5  # a window of 3.5 standard deviations cuts nothing off
WEAK_OVER_STRONG = 1.5  # weak points scatter at least so many times as widely as strong ones
# The window in which weak points are sought: so many times the strong points' scatter, at least
# so many ppm, and so many times wider at the second try.
WINDOW_SIGMAS, NARROWEST_WINDOW_PPM, WIDENING = 20, 3 * TIGHTEST_PPM, 2.5

PILOT_TRACES = 400  # enough for steady quantiles, at a few percent of the cost of all traces
PILOT_QUANTILE = 0.95  # of the intensities; the most intense traces mostly start above it
CLEAR_RISE, WEAK_QUANTILE = 20.0, 0.1  # a trace so far above the weak points is surely an ion
STRETCH_SCANS = 64  # a point is compared with the mean of so many, which a slow drift spares
WEAK_POINTS, WEAK_SHARES = 300, (0.03, 0.5)  # the scatter is that of so many, within these shares

SAMPLED_SCANS, POINTS_A_SCAN = 150, 10  # whose steps in m/z to the next scan are measured
SAME_NOMINAL_MZ = 0.45  # a longer step is to another ion on any instrument
# Some steps are to another ion. The lower quartile, at 0.32 standard deviations, is clear of them.
STEP_QUANTILE, STEP_QUANTILE_SIGMAS = 0.25, 0.32
# Shares of the points, each with how many times more small steps than chance's it must show:
# for an ordinary run, for a few ions in much noise, and for a crowded run at unit resolution.
TRIALS = ((0.25, 8.0), (0.02, 8.0), (0.25, 1.5))
CHANCE_SIGMAS = 4  # and by so many standard deviations of chance's count
SHIFTS = np.append(0, 2.5 + np.arange(8))  # all but the first are decoys, between nominal masses

MOVING_SHARE = 0.01  # of the steps; values that move more seldom are exact, not rounded
ROUNDING_STEPS = (1.0, 0.5, 0.25, 0.2, 0.1, 0.05)  # in which instruments store m/z
ROUNDING_SAMPLE, FEWEST_ROUNDED = 5000, 200  # m/z values; fewer could be round by design
FLOAT_ERROR_MZ = 2e-4  # what 32 bits lose of a round m/z
ROUNDING_SCATTER = 0.75  # of a step: an ion's rounded values lie on two or three of them
SAME_BIN_PPM, WIDEST_BIN_PPM = 0.2, 50.0  # the rounding of 32 bits, and the slowest TOF's clock
# Of the moves, a narrow bin and the usual one. Over the range of m/z the first is at least this
# share of the second, while among moves to chance neighbours it is 0.4.
BIN_QUANTILES, NARROW_BIN = (0.2, 0.5), 0.6
BINS = 3.0  # the tolerance there: a weak point lies up to two bins from its ion's mean
FEWEST_FOR_COMMON_STEP = 3  # ions of a scan; of two, either may be the one that moved


class _Steps(NamedTuple):
    """Strong points' changes of m/z to the next scan, and those less what their scan shares."""

    ppm: Floats
    own_ppm: Floats


def pilot_traces(run: Run, ppm: float) -> Eics:
    """The most intense traces."""
    strong = float(np.quantile(sampled(run.intensity), PILOT_QUANTILE)) if len(run.mz) else 0.0
    pilot = follow_ions(run, ppm, SHORTEST_GAP, 0.0, strong, PILOT_TRACES)
    if len(pilot) == PILOT_TRACES:
        return pilot
    return follow_ions(run, ppm, SHORTEST_GAP, 0.0, 0.0, PILOT_TRACES)


def settle_tolerance(run: Run, bins: bool) -> tuple[float, Eics]:
    """Follow strong ions down to their weak tails, in a window that does not cut the scatter.

    If `bins`, a TOF whose centroids lie on the bins of its clock is given a few of those.
    """
    steps, own_steps = _strong_steps(run)
    if not len(steps):
        return TIGHTEST_PPM, pilot_traces(run, TIGHTEST_PPM)
    rounding = _rounding_ppm(run) if np.count_nonzero(steps) > MOVING_SHARE * len(steps) else 0.0
    if bins and not rounding and (bin_ppm := _bin_ppm(steps) or _bin_ppm(own_steps)):
        return BINS * bin_ppm, pilot_traces(run, BINS * bin_ppm)
    scatter = np.quantile(steps, STEP_QUANTILE) / STEP_QUANTILE_SIGMAS / np.sqrt(2)
    strong = np.hypot(scatter, rounding)
    # Single ion counts of a TOF scatter widely, which does not make it unit resolution.
    widest = WIDEST_PPM if strong > ROUGH_PPM else WIDEST_RESOLVED_PPM
    window = float(np.clip(WINDOW_SIGMAS * strong, NARROWEST_WINDOW_PPM, widest))
    # Once only: ever wider windows take in ever more noise, which asks for wider ones still.
    for width in (window, min(WIDENING * window, widest)):
        pilot = pilot_traces(run, width)
        weak = np.hypot(_weak_scatter_ppm(pilot, width), rounding)
        needed = SIGMAS * max(weak, WEAK_OVER_STRONG * strong)
        if needed < ROOMY * width:
            break
    return float(np.clip(needed, TIGHTEST_PPM, min(ROOMY * width, widest))), pilot


def _rounding_ppm(run: Run) -> float:
    """The scatter that storing m/z in coarse steps hides, as unit-resolution instruments do."""
    mz = np.unique(run.mz[:: max(1, len(run.mz) // ROUNDING_SAMPLE)])
    if len(mz) >= FEWEST_ROUNDED:
        for step in ROUNDING_STEPS:
            if np.abs(mz - step * np.round(mz / step)).max() < FLOAT_ERROR_MZ:
                return 1e6 * ROUNDING_SCATTER * step / UNIT_RESOLUTION_MZ
    return 0.0


def _bin_ppm(steps: Floats) -> float:
    """The width of a bin of a TOF's clock, if the centroids lie on those; else 0.

    Its strong ions then keep their m/z exactly, or else move by one whole bin.
    """
    moves = steps[(steps > SAME_BIN_PPM) & (steps < WIDEST_BIN_PPM)]
    if np.median(steps) > SAME_BIN_PPM or len(moves) <= MOVING_SHARE * len(steps):
        return 0.0
    smallest, usual = np.quantile(moves, BIN_QUANTILES)
    return float(usual) if smallest > max(NARROW_BIN * usual, TIGHTEST_PPM / BINS) else 0.0


def _strong_steps(run: Run) -> _Steps:
    """The changes of m/z between successive scans, among the most intense points.

    There are none if they are no smaller than chance makes them, as in a blank of pure noise.
    """
    sizes = np.diff(run.offsets)
    usable = np.flatnonzero((sizes[:-1] > 0) & (sizes[1:] > 0))
    if not len(usable):
        return _Steps(np.empty(0), np.empty(0))
    scans = usable[:: max(1, len(usable) // SAMPLED_SCANS)]
    points = _strongest_points(run, scans)
    mz = np.where(points >= 0, run.mz[points], np.nan)
    steps = _steps_to_next(run, scans, mz[:, :, None] + SHIFTS)
    own = _less_shared(steps[:, :, 0], mz)
    points, steps, own = points[points >= 0], np.abs(steps[points >= 0]), np.abs(own[points >= 0])
    strength, near = run.intensity[points], steps[:, 0] < SAME_NOMINAL_MZ
    to_ppm = 1e6 / mass_scale(run.mz[points], 0)
    steps *= to_ppm[:, None]
    for share, excess in TRIALS if near.any() else ():
        strong = strength >= np.quantile(strength[near], 1 - share)
        real = steps[strong & near, 0]
        small = np.count_nonzero(steps[strong] <= np.quantile(real, STEP_QUANTILE), axis=0)
        chance = small[1:].mean()
        if small[0] > excess * chance + CHANCE_SIGMAS * np.sqrt(chance):
            return _Steps(real, (own * to_ppm)[strong & near])
    return _Steps(np.empty(0), np.empty(0))


def _strongest_points(run: Run, scans: Ints) -> Ints:
    """A row of points for each scan, rising, with -1 first in a scan that has too few."""
    points = np.full((len(scans), POINTS_A_SCAN), -1)
    for row, start, stop in zip(points, run.offsets[scans], run.offsets[scans + 1], strict=True):
        heights, rank = run.intensity[start:stop], max(stop - start - POINTS_A_SCAN, 0)
        top = (heights >= np.partition(heights, rank)[rank]).nonzero()[0][-POINTS_A_SCAN:]
        row[-len(top) :] = start + top
    return points


def _steps_to_next(run: Run, scans: Ints, sought: Floats) -> Floats:
    """The step from each m/z that is sought in a scan to the nearest point of the next scan."""
    starts, stops = run.offsets[scans + 1], run.offsets[scans + 2]
    after = np.array(
        [a + run.mz[a:b].searchsorted(mz) for a, b, mz in zip(starts, stops, sought, strict=True)]
    )
    either_side = np.clip([after - 1, after], starts[:, None, None], stops[:, None, None] - 1)
    below, above = run.mz[either_side] - sought
    return np.where(np.abs(below) < np.abs(above), below, above)


def _less_shared(steps: Floats, mz: Floats) -> Floats:
    """Each scan's steps, less the one in ppm that most of them share exactly."""
    relative = steps / mz
    sharing = (np.abs(relative[:, :, None] - relative[:, None]) < 1e-6 * SAME_BIN_PPM).sum(axis=2)
    common = relative[np.arange(len(mz)), sharing.argmax(axis=1)]
    return steps - mz * np.where(sharing.max(axis=1) >= FEWEST_FOR_COMMON_STEP, common, 0)[:, None]


def _weak_scatter_ppm(pilot: Eics, window_ppm: float) -> float:
    """The scatter of the traces' weakest points about their strong neighbours' m/z."""
    trace = np.repeat(np.arange(len(pilot)), np.diff(pilot.offsets))
    # Points in unbroken stretches, which noise seldom is.
    follows = np.diff(trace * (1 << 32) + pilot.scan, prepend=-2) == 1
    inner = follows & np.roll(follows, -1) & (np.roll(follows, 1) | np.roll(follows, -2))
    if not inner.any():
        return 0.0
    # Noise bands and chance traces scatter as widely as the window allows, but never rise far.
    top = np.maximum.reduceat(pilot.intensity, pilot.offsets[:-1])
    clear = inner & (top >= CLEAR_RISE * np.quantile(pilot.intensity, WEAK_QUANTILE))[trace]
    inner = clear if clear.any() else inner
    keys = trace * (1 << 32) + pilot.scan // STRETCH_SCANS
    stretch = np.cumsum(np.diff(keys, prepend=-1) != 0) - 1
    centre = group_means(pilot.mz, stretch, stretch[-1] + 1, pilot.intensity.astype(np.float64))
    error = 1e6 * (pilot.mz - centre[stretch]) / mass_scale(pilot.mz, window_ppm)
    error, intensity = error[inner], pilot.intensity[inner]
    share = np.clip(WEAK_POINTS / len(error), *WEAK_SHARES)
    return spread(error[intensity <= np.quantile(intensity, share)])
