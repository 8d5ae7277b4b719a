"""Overlapping peaks as a sum of curves whose shapes all runs share.

Each side of a curve is a Pearson VII: a half width, and a tail from Gaussian (0) to Lorentzian (1)
and beyond. A run has its own heights and apexes, and may stretch all its curves a little.
"""

import math

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.kernel import kernel

SHAPE = 4  # the logarithms of the half widths before and after the apex, then the two tails
LIGHTEST_TAIL, HEAVIEST_TAIL = 0.03, 2.0
USUAL_TAILS = (0.1, 0.3)
# Standard deviations of what is believed before the fit: of a shape about its first guess, of
# two neighbours' shapes about each other, and of a run's shapes about the study's.
GUESS_SD = (0.5, 0.5, 0.4, 0.5)
NEIGHBOUR_SD = (0.05, 0.05, 0.02, 0.02)
RUN_SD = (0.12, 0.12, 0.1, 0.1)
MISFIT = 0.15  # a real peak may stand this share above its curve
ROUNDS = 25
SETTLED = 5e-3  # a round that gains a smaller share of the misfit is the last
_LN2 = math.log(2)


@kernel
def curve_at(late: float, shape: Floats) -> float:
    """A curve of height 1, this long after its apex."""
    side = int(late > 0)
    tail = min(max(shape[2 + side], LIGHTEST_TAIL), HEAVIEST_TAIL)
    x = late * math.exp(-shape[side])
    return math.exp(-math.log1p(math.expm1(_LN2 * tail) * x * x) / tail)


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
def fit_curves(
    signal: Floats,
    weight: Floats,
    expected: Floats,
    precision: Floats,
    shapes: Floats,
    own: Floats,
    learn: bool,
) -> None:
    """Improve `own`, and with `learn` also `shapes`, by Levenberg-Marquardt.

    `signal` and its `weight` (inverse variance) have a row a run, and `shapes` a row a compound.
    A row of `own` holds the run's heights, its apexes and its change of the shapes. These, and then
    each apex's distance from the one before, are believed to be the `expected` ones, with the
    inverse variances `precision`.
    """
    runs, shared = len(own), shapes.size * learn
    size = shared + own.size
    guess, damping = shapes.copy(), 1e-3
    normal, slope = np.empty((size, size)), np.empty(size)
    trial_normal, trial_slope = np.empty((size, size)), np.empty(size)
    misfit = _equations(signal, weight, expected, precision, guess, shapes, own, normal, slope)
    for _ in range(ROUNDS):
        change = _solve(normal, slope, damping)
        new_shapes, new_own = shapes.copy(), own.copy()
        for i in range(shared):
            value = shapes[i // SHAPE, i % SHAPE] + min(max(change[i], -0.5), 0.5)
            tail = min(max(value, LIGHTEST_TAIL), HEAVIEST_TAIL)
            new_shapes[i // SHAPE, i % SHAPE] = tail if i % SHAPE >= 2 else value
        for run in range(runs):
            for i in range(own.shape[1]):
                value = own[run, i] + change[shared + run * own.shape[1] + i]
                new_own[run, i] = max(value, 0.0) if i < len(shapes) else value
        beliefs = expected, precision, guess
        trial = _equations(signal, weight, *beliefs, new_shapes, new_own, trial_normal, trial_slope)
        if trial < misfit:
            gain, misfit, damping = misfit - trial, trial, max(damping / 5, 1e-6)
            normal, trial_normal, slope, trial_slope = trial_normal, normal, trial_slope, slope
            for i in range(shared):
                shapes[i // SHAPE, i % SHAPE] = new_shapes[i // SHAPE, i % SHAPE]
            for run in range(runs):
                for i in range(own.shape[1]):
                    own[run, i] = new_own[run, i]
            if gain < SETTLED * misfit + 0.3:
                break
        elif damping > 1e3:
            break
        else:
            damping *= 10


@kernel
def _equations(
    signal: Floats,
    weight: Floats,
    expected: Floats,
    precision: Floats,
    guess: Floats,
    shapes: Floats,
    own: Floats,
    normal: Floats,
    slope: Floats,
) -> float:
    """Fill the lower half of the normal equations, and give the misfit with its penalties."""
    count, width = len(shapes), own.shape[1]
    shared = len(slope) - own.size
    normal.fill(0.0)
    slope.fill(0.0)
    misfit = 0.0
    row, place = np.empty(shared + width), np.arange(shared + width)
    inverse, tails, factors = np.empty((count, 2)), np.empty((count, 2)), np.empty((count, 2))
    for run in range(len(own)):
        for i in range(width):
            place[shared + i] = shared + run * width + i
        for k in range(count):
            for side in range(2):
                inverse[k, side] = math.exp(-shapes[k, side] - own[run, 2 * count + side])
                tail = shapes[k, 2 + side] + own[run, 2 * count + 2 + side]
                tails[k, side] = min(max(tail, LIGHTEST_TAIL), HEAVIEST_TAIL)
                factors[k, side] = math.expm1(_LN2 * tails[k, side])
        for cell in range(signal.shape[1]):
            if weight[run, cell] == 0:
                continue
            row.fill(0.0)
            rest = signal[run, cell]
            for k in range(count):
                late = cell - own[run, count + k]
                side = int(late > 0)
                x, tail, factor = late * inverse[k, side], tails[k, side], factors[k, side]
                base = 1 + factor * x * x
                logarithm = math.log(base) / tail
                unit = math.exp(-logarithm)
                value = own[run, k] * unit
                steepness = 2 * factor * x / (tail * base)
                by_width = value * steepness * x
                by_tail = value * (logarithm - x * x * (1 + factor) * _LN2 / base) / tail
                rest -= value
                row[shared + k] = unit
                row[shared + count + k] = value * steepness * inverse[k, side]
                row[shared + 2 * count + side] += by_width
                row[shared + 2 * count + 2 + side] += by_tail
                if shared:
                    row[SHAPE * k + side], row[SHAPE * k + 2 + side] = by_width, by_tail
            # A point that the curves cannot explain counts less, as in a Cauchy loss.
            square = weight[run, cell] * rest * rest / 9
            misfit += 9 * math.log1p(square)
            used = weight[run, cell] / (1 + square)
            for i in range(len(row)):
                if row[i] != 0:
                    part = used * row[i]
                    slope[place[i]] += part * rest
                    for j in range(i + 1):
                        normal[place[i], place[j]] += part * row[j]
        for i in range(width):
            off, at = own[run, i] - expected[run, i], place[shared + i]
            misfit += precision[run, i] * off * off
            slope[at] -= precision[run, i] * off
            normal[at, at] += precision[run, i]
            if i < count and own[run, i] == 0 and slope[at] < 0:  # a height stays at its limit
                normal[at, at] *= 1e9
        for k in range(1, count):
            off = own[run, count + k] - own[run, count + k - 1] - expected[run, width + k]
            pull = precision[run, width + k]
            misfit += _tie(normal, slope, place[shared + count + k], 1, off, pull)
    for i in range(shared):
        k, part = i // SHAPE, i % SHAPE
        off, pull = shapes[k, part] - guess[k, part], 1 / GUESS_SD[part] ** 2
        misfit, slope[i] = misfit + pull * off * off, slope[i] - pull * off
        normal[i, i] += pull
        if k:
            off, pull = shapes[k, part] - shapes[k - 1, part], 1 / NEIGHBOUR_SD[part] ** 2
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
