"""Platt's scaling: a straight line from a model's log-odds to the labels'."""

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.quality.training.logistic import LogisticFit, fit_logistic

_SUREST_LOG_ODDS = 15.0  # about as sure as the built-in model gets
_RIDGE = 0.05  # a slope of 4.5 is then one standard deviation


def calibration(log_odds: Floats, good: Flags) -> LogisticFit:
    """Fit the line to held-out scores. A faint ridge keeps it finite if they make no error."""
    return fit_logistic(bounded(log_odds)[:, None], good, _RIDGE)


def bounded(log_odds: Floats) -> Floats:
    """Log-odds short of the extremes at which one wrong label would decide the slope."""
    return np.clip(log_odds, -_SUREST_LOG_ODDS, _SUREST_LOG_ODDS)
