"""Smooth curves through the pooled QCs of each batch, for many features at once.

A curve is a batch's level, plus a slope and cosines whose prior size falls with their frequency.
How far a feature's curve may bend is weighed by the restricted likelihood of its QCs, under a
prior that is learnt from all features. So six noisy QCs give a flat line, and not their noise.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.nanstats import row_counts, row_means

_MOST_WAVES = 10
# The variance of the drift over that of the noise.
_FLEXIBILITIES = np.array([0, 0.03, 0.3, 1, 3, 10, 30, 100, 1e3, 1e4])
_PRIOR_ROUNDS = 20


@dataclass(frozen=True)
class Series:
    """One batch: its QCs' log areas and injection orders, and the orders to predict at."""

    values: Floats
    order: Floats
    wanted: Floats


def smooth(batches: Sequence[Series]) -> list[Floats]:
    """Each batch's curves at its wanted orders; NaN for a feature with no QC value there."""
    fits = [_Ridge(batch) for batch in batches]
    misfit = np.sum([fit.misfit for fit in fits], axis=0)
    penalty = np.sum([fit.log_determinant for fit in fits], axis=0)
    degrees = np.sum([fit.degrees for fit in fits], axis=0)
    deviance = degrees[:, None] * np.log(np.maximum(misfit, 1e-18)) + penalty
    likelihood = np.exp((deviance.min(axis=1, keepdims=True) - deviance) / 2)
    prior = np.ones(len(_FLEXIBILITIES))
    for _ in range(_PRIOR_ROUNDS):
        weights = likelihood * prior / (likelihood * prior).sum(axis=1, keepdims=True)
        prior = weights.sum(axis=0) + 1
    return [fit.curves(weights) for fit in fits]


class _Ridge:
    """One batch's penalised fits at every flexibility, from one eigendecomposition a feature."""

    def __init__(self, batch: Series) -> None:
        basis, self._wanted = _basis(batch.order, batch.order), _basis(batch.wanted, batch.order)
        count, self._level = row_counts(batch.values), row_means(batch.values)
        centred = np.nan_to_num(batch.values - self._level[:, None])
        # Features with the same gaps share a decomposition.
        patterns, which = np.unique(~np.isnan(batch.values), axis=0, return_inverse=True)
        total = patterns @ basis
        mean = total / np.maximum(patterns.sum(axis=1, keepdims=True), 1)
        gram = np.tensordot(patterns, basis[:, :, None] * basis[:, None], 1)
        spread, axes = np.linalg.eigh(gram - total[:, :, None] * mean[:, None])
        self._mean, self._axes = mean[which], axes[which]
        self._score = np.einsum("fk,fkj->fj", centred @ basis, self._axes)
        inflation = 1 + spread[which][:, None] * _FLEXIBILITIES[:, None]
        self._shrink = _FLEXIBILITIES[:, None] / inflation

        explained = np.einsum("flj,fj->fl", self._shrink, self._score**2)
        self.misfit = (centred**2).sum(axis=1, keepdims=True) - explained
        self.log_determinant = np.log(inflation).sum(axis=2)
        self.degrees = np.maximum(count - 1, 0)

    def curves(self, weights: Floats) -> Floats:
        """The mean of the fits under each feature's `weights`."""
        shrunk = np.einsum("fl,flj->fj", weights, self._shrink) * self._score
        coefficients = np.einsum("fkj,fj->fk", self._axes, shrunk)
        offset = self._level - (coefficients * self._mean).sum(axis=1)
        return offset[:, None] + coefficients @ self._wanted.T


def _basis(order: Floats, qc_order: Floats) -> Floats:
    """Beyond the first and the last QC, a curve stays at its level there."""
    span = np.ptp(qc_order) or 1.0
    t = (order.clip(qc_order.min(), qc_order.max()) - qc_order.min())[:, None] / span
    waves = np.arange(1, min(len(qc_order), _MOST_WAVES) + 1)
    return np.hstack([2 * t, np.cos(np.pi * waves * t) / waves**1.5])
