"""Empirical-Bayes variances (Smyth 2004, Stat Appl Genet Mol Biol 3:3, sections 3 and 6.2).

The features' true variances are taken to follow one scaled inverse chi-squared distribution,
whose two parameters are estimated from the mean and the variance of the logs of the observed ones.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import digamma, polygamma

from peaksift.core.arrays import Floats


@dataclass(frozen=True)
class VariancePrior:
    """The typical variance, and how many degrees of freedom it is worth (0 to infinity)."""

    variance: float
    degrees: float

    def moderate(self, variances: Floats, degrees: Floats) -> Floats:
        """Each feature's variance, drawn towards the typical one."""
        if not self.degrees:
            return variances
        own = degrees / (degrees + self.degrees)
        return own * np.nan_to_num(variances) + (1 - own) * self.variance


def variance_prior(variances: Floats, degrees: Floats) -> VariancePrior:
    """From variances above zero, each with its residual degrees of freedom."""
    if len(variances) < 2:
        return VariancePrior(np.nan, 0)
    unbiased = np.log(variances) - digamma(degrees / 2) + np.log(degrees / 2)
    excess = unbiased.var(ddof=1) - polygamma(1, degrees / 2).mean()
    if excess <= 0:  # they differ no more than sampling explains, so they share one variance
        return VariancePrior(float(variances.mean()), np.inf)
    # trigamma(x) lies between 1 / x and 1 / x + 1 / x², which brackets the root.
    half = brentq(lambda x: polygamma(1, x) - excess, 0.5 / excess, 2 / excess + 2, xtol=1e-14)
    return VariancePrior(float(np.exp(unbiased.mean() + digamma(half) - np.log(half))), 2 * half)
