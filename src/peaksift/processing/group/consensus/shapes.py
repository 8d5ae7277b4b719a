"""Overlapping peaks as a sum of curves whose shapes all runs share.

Each side of a curve is a Pearson VII: a half width, and a tail from Gaussian (0) to Lorentzian (1)
and beyond. A run has its own heights and apexes, and may stretch all its curves a little.
"""

import math
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel

SHAPE = 4  # the logarithms of the half widths before and after the apex, then the two tails
LIGHTEST_TAIL, HEAVIEST_TAIL = 0.03, 1.2
USUAL_TAILS = (0.1, 0.3)
# Standard deviations of what is believed before the fit: of a shape about its first guess, of
# two neighbours' shapes about each other, and of a run's shapes about the study's.
GUESS_SD = (0.5, 0.5, 0.4, 0.5)
NEIGHBOUR_SD = (0.05, 0.05, 0.02, 0.02)
RUN_SD = (0.1, 0.1, 0.04, 0.04)
MISFIT = 0.15  # a real peak may stand this share above its curve
FURTHEST_SDS = 2.5  # no apex moves further from where it is expected
OUTLIER_SDS = 10.0
NEGLIGIBLE = 11.0  # a curve ends where it has fallen by this many powers of e
SETTLED, LEAST_GAIN = 0.01, 0.5  # a round that gains less of the misfit is the last
_LN2 = math.log(2)


class Observed(NamedTuple):
    """A row a run: the `signal` and its `weight`, or inverse variance, in each cell.

    A run's own values (see `fit_curves`), and then each apex's distance from the one before, are
    believed to be the `expected` ones, with the inverse variances `precision`.
    """

    signal: Floats
    weight: Floats
    expected: Floats
    precision: Floats


@kernel
def curve_at(late: float, shape: Floats) -> float:
    """A curve of height 1, this long after its apex."""
    inverse, tail, factor = _side(shape[int(late > 0)], shape[2 + int(late > 0)])
    return math.exp(-math.log(1 + factor * (late * inverse) ** 2) / tail)


@kernel
def share_left(time: float, level: float, curves: Floats) -> float:
    """The share of a trace's `level` that is left once all curves but the first are taken off.

    A curve is a height, an apex and a shape. What none of them explains is left too.
    """
    own = others = 0.0
    for k in range(len(curves)):
        value = curves[k, 0] * curve_at(time - curves[k, 1], curves[k, 2:]) if curves[k, 0] else 0.0
        own, others = (value, others) if k == 0 else (own, others + value)
    return 1 - others / max(own + others, level - MISFIT * others) if others > 0 else 1.0


@kernel
def fill_curve(curve: Floats, first: float, values: Floats) -> None:
    """A curve's shape with height 1, at the cells from `first` on."""
    for side in range(2):
        inverse, tail, factor = _side(curve[2 + side], curve[4 + side])
        for i in range(len(values)):
            x = (first + i - curve[1]) * inverse
            if (x > 0) == side:
                values[i] = math.exp(-math.log(1 + factor * x * x) / tail)


@kernel
def _side(log_width: float, tail: float) -> tuple[float, float, float]:
    """The inverse half width, the tail, and the factor that keeps the half width what it is."""
    tail = min(max(tail, LIGHTEST_TAIL), HEAVIEST_TAIL)
    return math.exp(-log_width), tail, math.expm1(_LN2 * tail)


@kernel
def fit_curves(
    observed: Observed, runs: Ints, shapes: Floats, own: Floats, learn: bool, rounds: int
) -> float:
    """Improve the rows `runs` of `own`, and with `learn` also `shapes`, by Levenberg-Marquardt.

    `shapes` has a row a compound. A row of `own` holds a run's heights, its apexes and its change
    of the shapes. Gives the misfit.
    """
    count, width, shared = len(shapes), own.shape[1], shapes.size * learn
    size, damping = shared + len(runs) * width, 1e-3
    guess, values, trial = shapes.copy(), np.empty(size), np.empty(size)
    for i in range(shared):
        values[i] = shapes[i // SHAPE, i % SHAPE]
    for i in range(size - shared):
        values[shared + i] = own[runs[i // width], i % width]
    normal, slope = np.empty((size, size)), np.empty(size)
    trial_normal, trial_slope = np.empty((size, size)), np.empty(size)
    misfit = _equations(observed, runs, guess, values, normal, slope)
    for _ in range(rounds):
        change = _solve(normal, slope, damping)
        for i in range(shared):
            trial[i] = values[i] + min(max(change[i], -0.5), 0.5)
            if i % SHAPE >= 2:
                trial[i] = min(max(trial[i], LIGHTEST_TAIL), HEAVIEST_TAIL)
        for i in range(size - shared):
            run, column, value = (
                runs[i // width],
                i % width,
                values[shared + i] + change[shared + i],
            )
            if column < count:
                value = max(value, 0.0)
            elif column < 2 * count:
                reach = FURTHEST_SDS / math.sqrt(observed.precision[run, column])
                value = min(
                    max(value, observed.expected[run, column] - reach),
                    observed.expected[run, column] + reach,
                )
            trial[shared + i] = value
        gain = misfit - _equations(observed, runs, guess, trial, trial_normal, trial_slope)
        if gain > 0:
            misfit, damping, values, trial = misfit - gain, max(damping / 5, 1e-6), trial, values
            normal, trial_normal, slope, trial_slope = trial_normal, normal, trial_slope, slope
            if gain < SETTLED * misfit + LEAST_GAIN:
                break
        elif damping > 10:
            break
        else:
            damping = max(damping * 10, 0.1)
    for i in range(shared):
        shapes[i // SHAPE, i % SHAPE] = values[i]
    for i in range(size - shared):
        own[runs[i // width], i % width] = values[shared + i]
    return misfit


@kernel
def _equations(
    observed: Observed, runs: Ints, guess: Floats, values: Floats, normal: Floats, slope: Floats
) -> float:
    """Fill the lower half of the normal equations, and give the misfit with its penalties.

    `values` are the shapes, unless they stay the `guess`, and then each run's own.
    """
    signal, weight, expected, precision = observed
    count = len(guess)
    width = 2 * count + SHAPE
    shared = len(values) - len(runs) * width
    normal.fill(0.0)
    slope.fill(0.0)
    misfit, sides = 0.0, np.empty((count, 2, 3))
    # The derivatives at a point that are not 0, and the unknown of each, in rising order.
    row, place = np.empty(4 * count + SHAPE), np.empty(4 * count + SHAPE, np.int64)
    near, changes = np.empty((count, 6)), np.empty(SHAPE)
    for number, run in enumerate(runs):
        own = shared + number * width
        for k in range(count):
            for side in range(2):
                log_width = values[SHAPE * k + side] if shared else guess[k, side]
                tail = values[SHAPE * k + 2 + side] if shared else guess[k, 2 + side]
                change = own + 2 * count + side
                sides[k, side, 0], sides[k, side, 1], sides[k, side, 2] = _side(
                    log_width + values[change], tail + values[change + 2]
                )
        for cell in range(signal.shape[1]):
            if weight[run, cell] == 0:
                continue
            rest, used = signal[run, cell], 0
            changes.fill(0.0)
            for k in range(count):
                late = cell - values[own + count + k]
                side = int(late > 0)
                x, tail, factor = late * sides[k, side, 0], sides[k, side, 1], sides[k, side, 2]
                base = 1 + factor * x * x
                logarithm = math.log(base) / tail
                if logarithm < NEGLIGIBLE:
                    unit = math.exp(-logarithm)
                    value, steepness = values[own + k] * unit, 2 * factor * x / (tail * base)
                    by_tail = value * (logarithm - x * x * (1 + factor) * _LN2 / base) / tail
                    rest -= value
                    near[used, 0], near[used, 1], near[used, 2] = k, side, unit
                    near[used, 3] = value * steepness * sides[k, side, 0]
                    near[used, 4], near[used, 5] = value * steepness * x, by_tail
                    changes[side] += value * steepness * x
                    changes[2 + side] += by_tail
                    used += 1
            # A point that the curves cannot explain counts less, as in a Cauchy loss.
            square = weight[run, cell] * rest * rest / OUTLIER_SDS**2
            misfit += OUTLIER_SDS**2 * math.log(1 + square)
            terms = 2 * used if shared else 0
            for i in range(used):
                k, side = int(near[i, 0]), int(near[i, 1])
                if shared:
                    row[2 * i], place[2 * i] = near[i, 4], SHAPE * k + side
                    row[2 * i + 1], place[2 * i + 1] = near[i, 5], SHAPE * k + 2 + side
                row[terms + i], place[terms + i] = near[i, 2], own + k
                row[terms + used + i], place[terms + used + i] = near[i, 3], own + count + k
            terms += 2 * used
            for part in range(SHAPE):
                if changes[part] != 0:
                    row[terms], place[terms], terms = (
                        changes[part],
                        own + 2 * count + part,
                        terms + 1,
                    )
            for i in range(terms):
                weighted = weight[run, cell] / (1 + square) * row[i]
                slope[place[i]] += weighted * rest
                for j in range(i + 1):
                    normal[place[i], place[j]] += weighted * row[j]
        for i in range(width):
            off, at = values[own + i] - expected[run, i], own + i
            misfit += precision[run, i] * off * off
            slope[at] -= precision[run, i] * off
            normal[at, at] += precision[run, i]
            if i < count and values[at] == 0 and slope[at] < 0:  # a height stays at its limit
                normal[at, at] *= 1e9
        for k in range(1, count):
            at = own + count + k
            off = values[at] - values[at - 1] - expected[run, width + k]
            misfit += _tie(normal, slope, at, 1, off, precision[run, width + k])
    for i in range(shared):
        off, pull = values[i] - guess[i // SHAPE, i % SHAPE], 1 / GUESS_SD[i % SHAPE] ** 2
        misfit, slope[i] = misfit + pull * off * off, slope[i] - pull * off
        normal[i, i] += pull
        if i >= SHAPE:
            off, pull = values[i] - values[i - SHAPE], 1 / NEIGHBOUR_SD[i % SHAPE] ** 2
            misfit += _tie(normal, slope, i, SHAPE, off, pull)
    return misfit


@kernel
def _tie(normal: Floats, slope: Floats, i: int, back: int, off: float, pull: float) -> float:
    """Add the belief that unknown `i` and an earlier one differ by `off` less than they do."""
    slope[i], slope[i - back] = slope[i] - pull * off, slope[i - back] + pull * off
    normal[i, i] += pull
    normal[i - back, i - back] += pull
    normal[i, i - back] -= pull
    return pull * off * off


@kernel
def _solve(normal: Floats, slope: Floats, damping: float) -> Floats:
    """Cholesky's method. numba's own would import scipy.linalg into every job."""
    size = len(slope)
    lower, result = np.empty((size, size)), slope.copy()
    for i in range(size):
        for j in range(i + 1):
            total = normal[i, j] * (1 + damping * (i == j))
            for k in range(j):
                total -= lower[i, k] * lower[j, k]
            lower[i, j] = math.sqrt(max(total, 1e-300)) if i == j else total / lower[j, j]
        for k in range(i):
            result[i] -= lower[i, k] * result[k]
        result[i] /= lower[i, i]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, size):
            result[i] -= lower[k, i] * result[k]
        result[i] /= lower[i, i]
    return result
