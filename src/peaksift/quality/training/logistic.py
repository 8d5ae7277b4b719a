"""Logistic regression by Newton's method, plain or with a ridge."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.quality.models.scorers import Logistic, sigmoid

_STEPS = 50
_CONVERGED = 1e-9
_FLAT = 1e-10  # keeps the system solvable where the likelihood has no curvature left


@dataclass(frozen=True)
class LogisticFit:
    """The intercept and then the coefficients, with their covariance.

    It has not `converged` if the classes are perfectly separated, when no estimate exists.
    """

    values: Floats
    covariance: Floats
    converged: bool

    @property
    def scorer(self) -> Logistic:
        """The fitted model."""
        return Logistic(float(self.values[0]), self.values[1:])


def with_intercept(inputs: Floats) -> Floats:
    """The design matrix: a column of ones, then the inputs."""
    return np.column_stack([np.ones(len(inputs)), inputs])


def losses(log_odds: Floats, good: Flags | Floats) -> Floats:
    """Each row's negative log-likelihood."""
    return np.logaddexp(0, log_odds) - good * log_odds


def fit_logistic(
    inputs: Floats, good: Flags | Floats, ridge: Floats | float = 0.0, offset: Floats | float = 0.0
) -> LogisticFit:
    """Minimise the negative log-likelihood plus `ridge` / 2 times the squared coefficients.

    An array of ridges starts with the intercept's. `offset` is added to the log-odds.
    """
    design = with_intercept(inputs)
    penalty = np.asarray(ridge) if np.ndim(ridge) else np.r_[0.0, np.full(inputs.shape[1], ridge)]

    def objective(values: Floats) -> float:
        return float(losses(offset + design @ values, good).sum() + penalty @ values**2 / 2)

    values = np.zeros(design.shape[1])
    for _ in range(_STEPS):
        fitted = sigmoid(offset + design @ values)
        curvature = (design.T * (fitted * (1 - fitted))) @ design + np.diag(penalty + _FLAT)
        step = np.linalg.solve(curvature, design.T @ (good - fitted) - penalty * values)
        if converged := bool(np.abs(step).max() < _CONVERGED):
            break
        before = objective(values)
        while objective(values + step) > before + _CONVERGED:
            step /= 2
        values = values + step
    return LogisticFit(values, np.linalg.inv(curvature), converged)
