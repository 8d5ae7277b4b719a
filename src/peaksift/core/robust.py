"""Statistics that ignore outliers and missing values."""

import numpy as np

from peaksift.core.arrays import Floats, Ints

MAD_TO_SD = 1.4826
CAUCHY_SIGMAS = 2.4  # keeps 95 % of the precision of least squares where errors are normal


def spread(deviations: Floats) -> float:
    """The standard deviation that the median size of deviations from zero implies."""
    return MAD_TO_SD * float(np.median(np.abs(deviations))) if len(deviations) else 0.0


def cauchy_weights(errors: Floats, sigma: float) -> Floats:
    """Weights for least squares under which outliers count for little."""
    return 1 / (1 + (errors / (CAUCHY_SIGMAS * sigma)) ** 2)


def group_quantiles(values: Floats, group: Ints, groups: int, share: float) -> Floats:
    """A quantile of each group's values, NaN left out; NaN for a group with none."""
    known = np.flatnonzero(~np.isnan(values))
    known = known[np.argsort(values[known])]
    # Sorting one packed key is several times quicker than a lexsort.
    keys = np.sort(group[known] << 32 | np.arange(len(known)))
    ordered = np.append(values[known[keys & 0xFFFFFFFF]], np.nan)
    sizes = np.bincount(keys >> 32, minlength=groups)
    starts, place = np.cumsum(sizes) - sizes, np.maximum(sizes - 1, 0) * share
    low, high = (ordered[starts + side(place).astype(int)] for side in (np.floor, np.ceil))
    return np.where(sizes > 0, low + (high - low) * (place % 1), np.nan)


def group_medians(values: Floats, group: Ints, groups: int) -> Floats:
    """The median of each group's values, NaN left out; NaN for a group with none."""
    return group_quantiles(values, group, groups, 0.5)


def group_means(values: Floats, group: Ints, groups: int, weights: Floats | None = None) -> Floats:
    """The weighted mean of each group's values, NaN left out; NaN for a group with none."""
    known = ~np.isnan(values)
    used = known.astype(np.float64) if weights is None else np.where(known, weights, 0.0)
    totals = np.bincount(group, np.where(known, values, 0.0) * used, groups)
    with np.errstate(invalid="ignore", divide="ignore"):
        return totals / np.bincount(group, used, groups)
