"""Platt's scaling: a straight line from a model's log-odds to the labels'."""

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.quality.training.logistic import LogisticFit, fit_logistic, losses, with_intercept

_SUREST_LOG_ODDS = 15.0
_RIDGE = 0.05
_PROPOSALS = 4000
_WIDENING = 1.5


def calibration(log_odds: Floats, good: Flags) -> LogisticFit:
    """Fit the line to held-out scores. A faint ridge keeps it finite if they make no error."""
    return fit_logistic(bounded(log_odds)[:, None], good, _RIDGE)


def plausible_lines(log_odds: Floats, good: Flags, count: int, seed: int) -> Floats:
    """Intercepts and slopes, drawn as the labels support them.

    Normal draws about the fit are resampled by their likelihood. Where the scores make no error,
    they would otherwise include falling lines, which the labels rule out.
    """
    fit, random = calibration(log_odds, good), np.random.default_rng(seed)
    steps = random.normal(size=(_PROPOSALS, 2))
    lines = fit.values + _WIDENING * steps @ np.linalg.cholesky(fit.covariance).T
    design = with_intercept(bounded(log_odds))
    loss = np.array([losses(design @ line, good).sum() for line in lines])
    log_weights = ((steps**2).sum(axis=1) - _RIDGE * lines[:, 1] ** 2) / 2 - loss
    weights = np.exp(log_weights - log_weights.max())
    return random.choice(lines, count, p=weights / weights.sum())


def bounded(log_odds: Floats) -> Floats:
    """Log-odds short of the extremes at which one wrong label would decide the slope."""
    return np.clip(log_odds, -_SUREST_LOG_ODDS, _SUREST_LOG_ODDS)
