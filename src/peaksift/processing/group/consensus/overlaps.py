"""The fit of a chain of overlapping compounds, in all runs."""

import math

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.baseline import baseline
from peaksift.processing.group.consensus.comparison import LIKE_HEIGHT
from peaksift.processing.group.consensus.compound import (
    Chromatograms,
    Compounds,
    cell_of,
    highest_first,
    level_at,
    median,
)
from peaksift.processing.group.consensus.curve_fit import RUN_SD, Observed, fit_curves
from peaksift.processing.group.consensus.evidence import point_noise
from peaksift.processing.group.consensus.shapes import SHAPE, USUAL_TAILS
from peaksift.processing.group.consensus.sharing import (
    Signal,
    divide,
    drop_unseen,
)

LEARNT_FROM = 8  # runs
PICKED_SD, UNPICKED_SD = 0.3, 0.3  # of an apex, in widths
DISTANCE_SD = 0.04  # of the distance between two apexes,
OWN_MOVE = 0.75  # unless they were picked this much nearer or further apart than usual
MIXED_UP = 0.25  # of the way
CURVE_ERROR = 0.002  # of the highest point: how well a curve can follow a real peak's foot
LEAST_PICKED = 0.02  # a picked peak keeps this share of its height, whatever the fit
RARE = 0.3  # of the runs that have any of the compounds
FAINT_FLOORS = 10.0  # a lower trace tells its curves' heights, but not their shapes
FIRST_ROUNDS, ROUNDS, FAINT_ROUNDS = 8, 10, 2
CURVE = 2 + SHAPE  # a fitted curve's fields: its height, its apex and its shape


def share(compounds: Compounds, chain: Ints, traces: Chromatograms, peaks: np.ndarray) -> Floats:
    """Fill `peaks` for the compounds `chain`, which are in order of time.

    Gives the curves: runs x compounds x `CURVE`.
    """
    rows = compounds.rows[chain]
    # A side that faces a neighbour looks too wide, so the first guess is near the narrower one.
    halves = np.column_stack([rows["half_before"], rows["half_after"]])
    halves = np.minimum(halves, 1.2 * halves.min(axis=1, keepdims=True))
    shapes = np.empty((len(chain), SHAPE))
    shapes[:, :2], shapes[:, 2:] = np.log(halves), USUAL_TAILS
    width = float(halves.sum(axis=1).min())
    picked, count = compounds.height[chain], len(chain)
    other, mixed_up = _other_reading(peaks["apex"], picked, rows["home"])
    start = np.minimum(peaks["start"], peaks["start"] + other - peaks["apex"])
    stop = np.maximum(peaks["stop"], peaks["stop"] + other - peaks["apex"])
    signal = _above_baseline(traces, start.min(axis=0), stop.max(axis=0), width)
    readings = [
        _first_guess(traces, signal, apex - signal.first, picked, shapes)
        for apex in ([other, peaks["apex"]] if mixed_up.any() else [other])
    ]
    observed, own = readings[0]

    # The shapes are learnt where each compound is strongest.
    evidence = np.where(picked.any(axis=1, keepdims=True), picked, own[:, :count].T)
    chosen = [highest_first(row, LEARNT_FROM // count + 1) for row in evidence]
    runs = np.unique(np.concatenate(chosen))
    fit_curves(observed, runs, shapes, own, True, FIRST_ROUNDS)
    fitted, guessed = (_usual_distances(one, runs, count) for one in (own, observed.expected))
    for reading in readings:
        _keep_distances(*reading, np.maximum(fitted, guessed / 1.5), guessed, shapes)
    fit_curves(observed, runs, shapes, own, True, ROUNDS)
    pending = np.ones(len(own), bool)
    pending[runs] = mixed_up[runs]
    misfit = _fit_each(observed, own, pending, shapes, traces.floor)
    if mixed_up.any():
        better = _fit_each(*readings[1], mixed_up, shapes, traces.floor) < misfit
        own[better] = readings[1][1][better]
        swapped = mixed_up & ~better
        for bound in ("start", "stop"):
            peaks[bound] += swapped * (other - peaks["apex"])
        picked = picked * ~swapped
    curves = np.empty((len(own), count, CURVE))
    curves[:, :, 0], curves[:, :, 1] = own[:, :count], own[:, count : 2 * count]
    curves[:, :, 2:] = shapes + own[:, None, 2 * count :]
    curves[:, :, 0] = np.maximum(curves[:, :, 0], LEAST_PICKED * picked.T)
    curves[:, :, 1] += signal.first
    found = np.count_nonzero(picked, axis=1)
    rare = ~rows["usual"] & (found < RARE * np.count_nonzero(picked.any(axis=0)))
    absent = drop_unseen(curves, (picked == 0) & rare[:, None])
    divide(traces, signal, curves, absent, peaks, width)
    return curves


def _other_reading(apex: Floats, picked: Floats, home: Floats) -> tuple[Floats, Flags]:
    """A peak that was picked well on the way to an unpicked neighbour may be that neighbour's, or
    the top of both. Gives the apexes if both are at home instead, and the runs where they differ.
    """
    other, late, gaps = apex.copy(), apex - home[:, None], np.diff(home)[:, None]
    early_only, late_only = (
        (picked[:-1] > 0) & (picked[1:] == 0),
        (picked[:-1] == 0) & (picked[1:] > 0),
    )
    mixed_up = (early_only & (late[:-1] > MIXED_UP * gaps)) | (
        late_only & (late[1:] < -MIXED_UP * gaps)
    )
    mixed_up &= np.minimum(np.abs(late[:-1]), np.abs(late[1:])) < 1.5 * gaps
    highest = np.where(picked.any(axis=1), LIKE_HEIGHT * picked.max(axis=1), np.inf)[:, None]
    mixed_up &= (picked[:-1] <= highest[1:]) & (picked[1:] <= highest[:-1])
    other[:-1] = np.where(mixed_up, home[:-1, None], other[:-1])
    other[1:] = np.where(mixed_up, home[1:, None], other[1:])
    return other, mixed_up.any(axis=0)


@kernel
def _above_baseline(traces: Chromatograms, start: Floats, stop: Floats, width: float) -> Signal:
    runs, size = traces.raw.shape
    first, last = cell_of(start.min(), size), cell_of(stop.max(), size)
    above, base = np.full((runs, last - first + 1), np.nan), np.zeros((runs, last - first + 1))
    for run in range(runs):
        begin, end = cell_of(start[run], size), cell_of(stop[run], size)
        level, slope = baseline(traces.raw[run], traces.seconds[run], begin, end, width)
        for i in range(begin, end + 1):
            if traces.seconds[run, i] > 0:
                base[run, i - first] = level + slope * (i - begin)
                above[run, i - first] = traces.raw[run, i] - base[run, i - first]
    return Signal(first, above, base)


@kernel
def _first_guess(
    traces: Chromatograms, signal: Signal, position: Floats, picked: Floats, shapes: Floats
) -> tuple[Observed, Floats]:
    """What `fit_curves` is to fit, and each run's own values to start from."""
    (count, runs), size = position.shape, signal.above.shape[1]
    weight, own = np.zeros((runs, size)), np.zeros((runs, 2 * count + SHAPE))
    expected, precision = np.zeros((runs, 3 * count + SHAPE)), np.zeros((runs, 3 * count + SHAPE))
    for run in range(runs):
        smooth, floor = traces.smooth[run, signal.first : signal.first + size], traces.floor[run]
        top = max(smooth.max(), floor)
        for i in range(size):
            if not math.isnan(signal.above[run, i]):
                variance = point_noise(smooth[i], floor) ** 2 + (CURVE_ERROR * top) ** 2
                weight[run, i] = 1 / ((variance + floor**2 / 4) * max(traces.scan, 1.0))
        for k in range(count):
            level = level_at(traces.smooth, run, signal.first + position[k, run])
            level -= level_at(signal.base, run, position[k, run])
            own[run, k] = max(level, 0.0) * 0.8
            own[run, count + k] = expected[run, count + k] = position[k, run]
            spread = (PICKED_SD if picked[k, run] > 0 else UNPICKED_SD) * _width(shapes[k])
            precision[run, k], precision[run, count + k] = 1 / (3 * top) ** 2, 1 / spread**2
        for part in range(SHAPE):
            precision[run, 2 * count + part] = 1 / RUN_SD[part] ** 2
    return Observed(signal.above, weight, expected, precision), own


@kernel
def _width(shape: Floats) -> float:
    return math.exp(shape[0]) + math.exp(shape[1])


@kernel
def _usual_distances(own: Floats, runs: Ints, count: int) -> Floats:
    """The median over `runs` of each apex's distance from the one before."""
    usual, distances = np.empty(count - 1), np.empty(len(runs))
    for k in range(count - 1):
        for i, run in enumerate(runs):
            distances[i] = own[run, count + k + 1] - own[run, count + k]
        usual[k] = median(distances)
    return usual


@kernel
def _keep_distances(
    observed: Observed, own: Floats, fitted: Floats, guessed: Floats, shapes: Floats
) -> None:
    """Neighbours mostly keep their distance, which the runs together tell better than one does."""
    count, expected = len(shapes), observed.expected
    for k in range(1, count):
        width, late = _width(shapes[k]), count + k
        for run in range(len(own)):
            if (
                abs(expected[run, late] - expected[run, late - 1] - guessed[k - 1])
                < OWN_MOVE * width
            ):
                expected[run, 2 * count + SHAPE + k] = fitted[k - 1]
                observed.precision[run, 2 * count + SHAPE + k] = 1 / (DISTANCE_SD * width) ** 2
                # The lower of the two starts at that distance from the higher.
                off = own[run, late] - own[run, late - 1] - fitted[k - 1]
                if own[run, k] < own[run, k - 1]:
                    own[run, late] -= off
                else:
                    own[run, late - 1] += off


@kernel
def _fit_each(
    observed: Observed, own: Floats, wanted: Flags, shapes: Floats, floor: Floats
) -> Floats:
    """Fit the `wanted` runs one by one with the learnt shapes. Gives their misfits."""
    one, misfit = np.empty(1, np.int64), np.full(len(own), np.inf)
    for run in range(len(own)):
        one[0], top = run, 0.0
        for value in observed.signal[run]:
            top = value if value > top else top
        if wanted[run] and top > 0:
            rounds = ROUNDS if top > FAINT_FLOORS * floor[run] else FAINT_ROUNDS
            misfit[run] = fit_curves(observed, one, shapes, own, not wanted[run], rounds)
    return misfit
