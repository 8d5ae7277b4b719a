"""Non-metric multidimensional scaling in two dimensions, by minimising Kruskal's stress-1."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, isotonic_regression, minimize

from peaksift.analysis.stats.scikit_bio import principal_coordinates
from peaksift.core.arrays import Floats
from peaksift.core.kernel import kernel

Samples = NDArray[np.uint32]

FEWEST_SAMPLES = 3
# Below this the order of the distances is met, and going on only shrinks groups to points.
PERFECT_STRESS = 1e-3
_MOST_STARTS, _FEWEST_STARTS = 30, 4
# A start costs in proportion to the pairs of samples; large studies also have fewer false minima.
_PAIRS_FOR_ALL_STARTS = 1_000_000
# Tight enough that the stress is stable in its fourth decimal.
_DESCENT = {"maxiter": 300, "ftol": 1e-8, "gtol": 1e-9}
_SAME_STRESS_DECIMALS = 6  # starts that reach one minimum tie, and the earliest wins
_SHORTEST_LENGTH = 1e-12  # points that coincide pull in no direction


@dataclass(frozen=True)
class Ordination:
    """Samples x 2 coordinates on their principal axes, and their stress."""

    points: Floats
    stress: float


class Stress:
    """Stress-1 of a configuration against fixed distances. Tied distances may come apart."""

    def __init__(self, distances: Floats) -> None:
        left, right = np.triu_indices(len(distances), 1)
        order = np.argsort(distances[left, right], kind="stable")
        self._left, self._right = left[order].astype(np.uint32), right[order].astype(np.uint32)
        _, level, counts = np.unique(
            distances[self._left, self._right], return_inverse=True, return_counts=True
        )
        self._tied = np.flatnonzero(counts[level] > 1)
        self._level = level[self._tied]

    def squared(self, flat: Floats) -> tuple[float, Floats]:
        """Squared stress and its gradient, for all x coordinates followed by all y."""
        x, y = flat.reshape(2, -1)
        length = _lengths(x, y, self._left, self._right)
        return _stress(x, y, self._left, self._right, length, self._monotone(length))

    def _monotone(self, length: Floats) -> Floats:
        if not len(self._tied):
            return isotonic_regression(length).x
        tied = self._tied[np.lexsort((length[self._tied], self._level))]
        ordered = length.copy()
        ordered[self._tied] = length[tied]
        fitted = isotonic_regression(ordered).x
        fitted[tied] = fitted[self._tied]
        return fitted


@kernel
def _lengths(x: Floats, y: Floats, left: Samples, right: Samples) -> Floats:
    length = np.empty(len(left))
    for pair in range(len(left)):
        dx, dy = x[left[pair]] - x[right[pair]], y[left[pair]] - y[right[pair]]
        length[pair] = math.sqrt(dx * dx + dy * dy)
    return length


@kernel
def _stress(
    x: Floats, y: Floats, left: Samples, right: Samples, length: Floats, fitted: Floats
) -> tuple[float, Floats]:
    misfit = scale = 0.0
    for pair in range(len(left)):
        misfit, scale = misfit + (length[pair] - fitted[pair]) ** 2, scale + length[pair] ** 2
    value, gradient = misfit / scale, np.zeros(2 * len(x))
    along_x, along_y = gradient[: len(x)], gradient[len(x) :]
    for pair in range(len(left)):
        one, other = left[pair], right[pair]
        pull = (length[pair] - fitted[pair]) / max(length[pair], _SHORTEST_LENGTH) - value
        dx, dy = pull * (2 / scale) * (x[one] - x[other]), pull * (2 / scale) * (y[one] - y[other])
        along_x[one], along_x[other] = along_x[one] + dx, along_x[other] - dx
        along_y[one], along_y[other] = along_y[one] + dy, along_y[other] - dy
    return value, gradient


def nmds(distances: Floats, seed: int) -> Ordination:
    """The best of a start from principal coordinates and of random starts."""
    count = len(distances)
    starts = np.clip(_PAIRS_FOR_ALL_STARTS // (count**2 // 2), _FEWEST_STARTS, _MOST_STARTS)
    stress, rng = Stress(distances), np.random.default_rng(seed)
    classical = _standardised(principal_coordinates(distances)[0])
    best = _descend(stress, classical)
    for start in range(1, starts):
        if best.stress < PERFECT_STRESS:
            break
        # Every other start is near the classical solution, where the best minimum mostly lies.
        points = rng.normal(size=(count, 2)) + classical * 2 * (start % 2)
        best = min(
            best,
            _descend(stress, points),
            key=lambda found: round(found.stress, _SAME_STRESS_DECIMALS),
        )
    return best


def _descend(stress: Stress, points: Floats) -> Ordination:
    def stop_when_perfect(intermediate_result: OptimizeResult) -> None:
        if intermediate_result.fun < PERFECT_STRESS**2:
            raise StopIteration

    found = minimize(
        stress.squared,
        _standardised(points).T.ravel(),
        jac=True,
        method="L-BFGS-B",
        callback=stop_when_perfect,
        options=_DESCENT,
    )
    return Ordination(_standardised(found.x.reshape(2, -1).T), float(np.sqrt(found.fun)))


def _standardised(points: Floats) -> Floats:
    """Centred, on principal axes that point to the farthest sample, with a mean square of 1."""
    centred = points - points.mean(axis=0)
    turned = centred @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1]
    farthest = turned[np.abs(turned).argmax(axis=0), [0, 1]]
    return turned * np.where(farthest < 0, -1, 1) / np.sqrt((turned**2).sum(axis=1).mean())
