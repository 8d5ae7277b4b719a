"""Platt's scaling: a straight line from a model's log-odds to the labels'."""

import numpy as np

from peaksift.classify.logistic import Estimate, fit_logistic
from peaksift.core.arrays import Flags, Floats

_SUREST_LOG_ODDS = 15.0
_RIDGE = 0.05


def calibration(log_odds: Floats, good: Flags) -> Estimate:
    """Fit the line to held-out scores. A faint ridge keeps it finite if they make no error."""
    return fit_logistic(bounded(log_odds)[:, None], good, _RIDGE)


def bounded(log_odds: Floats) -> Floats:
    """Log-odds short of the extremes at which one wrong label would decide the slope."""
    return np.clip(log_odds, -_SUREST_LOG_ODDS, _SUREST_LOG_ODDS)
