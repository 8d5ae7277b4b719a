"""The moderated linear model of log areas: `stats/linear.csv`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from peaksift.analysis.stats.design import StudyDesign
from peaksift.analysis.stats.least_squares import LeastSquaresFit, least_squares
from peaksift.analysis.stats.model_design import GroupModel, contrast_pairs
from peaksift.analysis.stats.moderation import variance_prior
from peaksift.analysis.stats.univariate import is_constant
from peaksift.analysis.stats.zeros import absence_p_values, log_areas
from peaksift.core.arrays import Flags, Floats
from peaksift.core.nanstats import benjamini_hochberg, ratio

CONFIDENCE = 0.95
COLUMNS = ("feature", "contrast", "log2fc", "ci_low", "ci_high", "t", "df", "p", "q")
# The typical variance is learnt from the features without zeros, if there are this many.
_FEWEST_FOR_PRIOR = 10
_NO_VARIANCE = 1e-20  # what rounding leaves of a perfect fit
_SMALLEST_P = 1e-100  # the t distribution's quantiles are sound down to here


@dataclass(frozen=True)
class _Contrast:
    """A value a feature."""

    log2fc: Floats
    error: Floats
    degrees: Floats


def linear_table(
    features: np.ndarray, values: Floats, design: StudyDesign, models: Sequence[GroupModel]
) -> pd.DataFrame:
    """A row a feature and contrast. `values` are the design's samples."""
    contrasts = {}
    for one in models:
        areas, group = values[:, one.used], design.group[one.used]
        has_zeros = np.asarray((areas <= 0).any(axis=1))
        fit = least_squares(log_areas(areas), one.model, has_zeros)
        errors, degrees = _moderated_errors(fit, has_zeros)
        fit.estimate[is_constant(areas)] = np.nan
        for place, pair in enumerate(one.pairs):
            contrast = _Contrast(fit.estimate[:, place], errors[:, place], degrees)
            contrasts[pair] = _with_absences(contrast, *(areas[:, group == name] for name in pair))
    untested = _Contrast(*np.full((3, len(features)), np.nan))
    tables = [
        _table(features, f"{b}_vs_{a}", contrasts.get((a, b), untested))
        for a, b in contrast_pairs(design)
    ]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=list(COLUMNS))


def _moderated_errors(fit: LeastSquaresFit, has_zeros: Flags) -> tuple[Floats, Floats]:
    """The contrasts' standard errors, and each feature's degrees of freedom.

    Zeros make a feature's scatter unlike the others', and unequal between its groups. So it
    borrows no degrees of freedom, and takes the largest of the three estimates of its error.
    """
    varies = fit.variance > _NO_VARIANCE
    typical = varies & ~has_zeros
    typical = typical if typical.sum() >= _FEWEST_FOR_PRIOR else varies
    prior = variance_prior(fit.variance[typical], fit.degrees[typical])
    variance = prior.moderate(fit.variance, fit.degrees)
    variance = np.where(has_zeros, np.maximum(variance, fit.variance), variance)
    # No more degrees of freedom can be borrowed than all the features have together.
    borrowed = np.minimum(fit.degrees + prior.degrees, fit.degrees[typical].sum())
    degrees = np.where(has_zeros, fit.degrees, np.maximum(borrowed, fit.degrees))
    variance = np.where(variance > _NO_VARIANCE, variance, np.nan)
    return np.sqrt(np.maximum(fit.leverage * variance[:, None], fit.sandwich)), degrees


def _with_absences(contrast: _Contrast, first: Floats, second: Floats) -> _Contrast:
    """No test where both groups lack a feature; where one does, the error that its p implies.

    If the other group has zeros too, the t-test must agree.
    """
    log2fc = np.where((first > 0).any(axis=1) | (second > 0).any(axis=1), contrast.log2fc, np.nan)
    p, error = absence_p_values(first, second), contrast.error.copy()
    absent = ~np.isnan(p)
    t = -stdtrit(contrast.degrees[absent], np.maximum(p[absent], _SMALLEST_P) / 2)
    implied = ratio(np.abs(log2fc[absent]), t)
    both = (first[absent] <= 0).any(axis=1) & (second[absent] <= 0).any(axis=1)
    error[absent] = np.where(both, np.maximum(implied, error[absent]), implied)
    return _Contrast(log2fc, error, contrast.degrees)


def _table(features: np.ndarray, name: str, contrast: _Contrast) -> pd.DataFrame:
    t = ratio(contrast.log2fc, contrast.error)
    degrees = np.where(np.isnan(t), np.nan, contrast.degrees)
    p = 2 * stdtr(degrees, -np.abs(t))
    distinct, which = np.unique(degrees, return_inverse=True)
    reach = contrast.error * stdtrit(distinct, (1 + CONFIDENCE) / 2)[which]
    low, high = contrast.log2fc - reach, contrast.log2fc + reach
    columns = features, name, contrast.log2fc, low, high, t, degrees, p, benjamini_hochberg(p)
    return pd.DataFrame(dict(zip(COLUMNS, columns, strict=True)))
