"""The least-squares fit of the curves of `shapes.py` to the runs' traces."""

import math
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.elementary import exp, log
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.shapes import (
    HEAVIEST_TAIL,
    LIGHTEST_TAIL,
    LN2,
    SHAPE,
    side_of,
)

# Standard deviations of what is believed before the fit: of a shape about its first guess, of
# two neighbours' shapes about each other, and of a run's shapes about the study's.
GUESS_SD = (0.5, 0.5, 0.4, 0.5)
NEIGHBOUR_SD = (0.05, 0.05, 0.02, 0.02)
RUN_SD = (0.1, 0.1, 0.04, 0.04)
FURTHEST_SDS = 2.5  # no apex moves further from where it is expected
OUTLIER_SDS = 10.0
NEGLIGIBLE = 11.0  # a curve ends where it has fallen by this many powers of e
SETTLED, LEAST_GAIN = 0.01, 0.5  # a round that gains less of the misfit is the last

Four = tuple[float, float, float, float]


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
def fit_curves(
    observed: Observed, runs: Ints, shapes: Floats, own: Floats, learn: bool, rounds: int
) -> float:
    """Improve the rows `runs` of `own`, and with `learn` also `shapes`, by Levenberg-Marquardt.

    `shapes` has a row a compound. A row of `own` holds a run's heights, its apexes and its change
    of the shapes. Gives the misfit.
    """
    count, width = len(shapes), own.shape[1]
    owned, damping = len(runs) * width, 1e-3
    size = owned + shapes.size * learn
    guess, values, trial = shapes.copy(), np.empty(size), np.empty(size)
    for i in range(owned):
        values[i] = own[runs[i // width], i % width]
    for i in range(size - owned):
        values[owned + i] = shapes[i // SHAPE, i % SHAPE]
    normal, slope = np.empty((size, size)), np.empty(size)
    trial_normal, trial_slope = np.empty((size, size)), np.empty(size)
    misfit = _equations(observed, runs, guess, values, normal, slope)
    for _ in range(rounds):
        change = _solve(normal, slope, damping, owned, width)
        for i in range(owned):
            run, column, trial[i] = runs[i // width], i % width, values[i] + change[i]
            if column < count:
                trial[i] = max(trial[i], 0.0)
            elif column < 2 * count:
                reach = FURTHEST_SDS / math.sqrt(observed.precision[run, column])
                expected = observed.expected[run, column]
                trial[i] = min(max(trial[i], expected - reach), expected + reach)
        for i in range(owned, size):
            trial[i] = values[i] + min(max(change[i], -0.5), 0.5)
            if (i - owned) % SHAPE >= 2:
                trial[i] = min(max(trial[i], LIGHTEST_TAIL), HEAVIEST_TAIL)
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
    for i in range(owned):
        own[runs[i // width], i % width] = values[i]
    for i in range(size - owned):
        shapes[i // SHAPE, i % SHAPE] = values[owned + i]
    return misfit


@kernel
def _equations(
    observed: Observed, runs: Ints, guess: Floats, values: Floats, normal: Floats, slope: Floats
) -> float:
    """Fill the lower half of the normal equations, and give the misfit with its penalties.

    `values` are each run's own, and then the shapes, unless they stay the `guess`.
    """
    signal, weight, expected, precision = observed
    count = len(guess)
    width = 2 * count + SHAPE
    owned = len(runs) * width
    normal.fill(0.0)
    slope.fill(0.0)
    misfit = 0.0
    for number, run in enumerate(runs):
        own = number * width
        misfit += _add_points(signal[run], weight[run], guess, values, own, owned, normal, slope)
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
    for at in range(owned, len(values)):
        k, part = divmod(at - owned, SHAPE)
        off, pull = values[at] - guess[k, part], 1 / GUESS_SD[part] ** 2
        misfit, slope[at] = misfit + pull * off * off, slope[at] - pull * off
        normal[at, at] += pull
        if k:
            off, pull = values[at] - values[at - SHAPE], 1 / NEIGHBOUR_SD[part] ** 2
            misfit += _tie(normal, slope, at, SHAPE, off, pull)
    return misfit


@kernel
def _add_points(
    signal: Floats,
    weight: Floats,
    guess: Floats,
    values: Floats,
    own: int,
    owned: int,
    normal: Floats,
    slope: Floats,
) -> float:
    """Add one run's points to the equations, and give their misfit. Its values begin at `own`.

    Each side of a curve has its `cells`, and there four derivatives: by its height, apex, width
    and tail. Those are the derivatives by its first four `unknowns`, and the last two also by the
    shapes that are learnt.
    """
    count, size, terms = len(guess), len(signal), 6 if len(values) > owned else 4
    rest, trust, derivatives = np.empty(size), np.empty(size), np.empty((count, 4, size))
    cells, unknowns = np.empty((2 * count, 2), np.int64), np.empty((2 * count, 6), np.int64)
    for i in range(size):
        rest[i] = signal[i] if weight[i] > 0 else 0.0
    for a in range(2 * count):
        k, side = divmod(a, 2)
        change, learnt = own + 2 * count + side, owned + SHAPE * k + side
        for i, at in enumerate((own + k, own + count + k, change, change + 2, learnt, learnt + 2)):
            unknowns[a, i] = at
        log_width = values[change] + (values[learnt] if terms > 4 else guess[k, side])
        tail = values[change + 2] + (values[learnt + 2] if terms > 4 else guess[k, 2 + side])
        curve = values[own + k], values[own + count + k], log_width, tail
        cells[a, 0], cells[a, 1] = _take_off_side(curve, side, rest, derivatives[k])
    misfit = _weigh(rest, weight, trust)

    block = np.empty((4, 4))
    for a in range(2 * count):
        pull = _sums(derivatives[a // 2], trust, rest, cells[a, 0], cells[a, 1])
        for i in range(terms):
            slope[unknowns[a, i]] += pull[i - 2 * (i > 3)]
        for b in range(a + 1):
            first, stop = max(cells[a, 0], cells[b, 0]), min(cells[a, 1], cells[b, 1])
            if first >= stop:
                continue
            _products(derivatives[a // 2], derivatives[b // 2], trust, first, stop, block)
            for i in range(terms):
                for j in range(terms):
                    product = block[i - 2 * (i > 3), j - 2 * (j > 3)]
                    normal[unknowns[a, i], unknowns[b, j]] += product
                    normal[unknowns[b, j], unknowns[a, i]] += product * (a != b)
    return misfit


@kernel
def _take_off_side(curve: Four, side: int, rest: Floats, derivatives: Floats) -> tuple[int, int]:
    """Subtract one side of a curve from `rest`, and fill its derivatives. Gives its cells."""
    height, apex = curve[0], curve[1]
    inverse, tail, factor = side_of(curve[2], curve[3])
    reach = math.sqrt(math.expm1(NEGLIGIBLE * tail) / factor) / inverse
    first = _cell_after(apex if side else apex - reach, len(rest))
    stop = _cell_after(apex + reach if side else apex, len(rest))
    by_height, by_apex = derivatives[0, first:stop], derivatives[1, first:stop]
    by_width, by_tail = derivatives[2, first:stop], derivatives[3, first:stop]
    part, power = rest[first:stop], 1 / tail
    for i in range(len(part)):
        x = (first + i - apex) * inverse
        by_tail[i] = log(1 + factor * x * x) * power
    for i in range(len(part)):
        by_height[i] = exp(-by_tail[i])
        part[i] -= height * by_height[i]
    for i in range(len(part)):
        x, value = (first + i - apex) * inverse, height * by_height[i] * power
        fall = x / (1 + factor * x * x)
        by_apex[i] = value * 2 * factor * fall * inverse
        by_width[i] = value * 2 * factor * fall * x
        by_tail[i] = value * (by_tail[i] - x * fall * (1 + factor) * LN2)
    return first, stop


@kernel
def _cell_after(position: float, size: int) -> int:
    """The first cell beyond a position, or `size`. A failed trial's NaN gives 0."""
    return int(min(position, size - 1)) + 1 if position >= 0 else 0


@kernel
def _weigh(rest: Floats, weight: Floats, trust: Floats) -> float:
    """A point that the curves cannot explain counts less, as in a Cauchy loss. Gives that loss."""
    for i in range(len(rest)):
        trust[i] = log(1 + weight[i] * rest[i] * rest[i] * OUTLIER_SDS**-2)
    misfit = 0.0
    for i in range(len(rest)):
        misfit += trust[i]
    for i in range(len(rest)):
        trust[i] = weight[i] / (1 + weight[i] * rest[i] * rest[i] * OUTLIER_SDS**-2)
    return OUTLIER_SDS**2 * misfit


@kernel
def _sums(rows: Floats, weight: Floats, values: Floats, first: int, stop: int) -> Four:
    """The weighted sums of each of four rows times `values`."""
    sums = (0.0, 0.0, 0.0, 0.0)
    for i in range(np.uint64(first), np.uint64(stop)):
        sums = _plus(sums, weight[i] * values[i], (rows[0, i], rows[1, i], rows[2, i], rows[3, i]))
    return sums


@kernel
def _products(
    rows: Floats, others: Floats, weight: Floats, first: int, stop: int, block: Floats
) -> None:
    """The weighted sums of each of four rows times each of four others, all in one pass."""
    a = b = c = d = (0.0, 0.0, 0.0, 0.0)
    for i in range(np.uint64(first), np.uint64(stop)):
        w = weight[i]
        other = w * others[0, i], w * others[1, i], w * others[2, i], w * others[3, i]
        a, b = _plus(a, rows[0, i], other), _plus(b, rows[1, i], other)
        c, d = _plus(c, rows[2, i], other), _plus(d, rows[3, i], other)
    for j in range(4):
        block[0, j], block[1, j], block[2, j], block[3, j] = a[j], b[j], c[j], d[j]


@kernel
def _plus(sums: Four, factor: float, values: Four) -> Four:
    return (
        sums[0] + factor * values[0],
        sums[1] + factor * values[1],
        sums[2] + factor * values[2],
        sums[3] + factor * values[3],
    )


@kernel
def _tie(normal: Floats, slope: Floats, i: int, back: int, off: float, pull: float) -> float:
    """Add the belief that unknown `i` and an earlier one differ by `off` less than they do."""
    slope[i], slope[i - back] = slope[i] - pull * off, slope[i - back] + pull * off
    normal[i, i] += pull
    normal[i - back, i - back] += pull
    normal[i, i - back] -= pull
    return pull * off * off


@kernel
def _solve(normal: Floats, slope: Floats, damping: float, owned: int, width: int) -> Floats:
    """Cholesky's method, which passes over the zeros between one run's values and another's."""
    size = len(slope)
    lower, result, start = np.empty((size, size)), slope.copy(), np.empty(size, np.int64)
    for i in range(size):
        start[i] = i - i % width if i < owned else 0
        for j in range(start[i], i + 1):
            total = normal[i, j] * (1 + damping * (i == j))
            for k in range(max(start[i], start[j]), j):
                total -= lower[i, k] * lower[j, k]
            lower[i, j] = math.sqrt(max(total, 1e-300)) if i == j else total / lower[j, j]
        for k in range(start[i], i):
            result[i] -= lower[i, k] * result[k]
        result[i] /= lower[i, i]
    for i in range(size - 1, -1, -1):
        result[i] /= lower[i, i]
        for k in range(start[i], i):
            result[k] -= lower[i, k] * result[i]
    return result
