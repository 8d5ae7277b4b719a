"""Ranks, means and p-value corrections for tables with missing values."""

import numpy as np

from peaksift.core.arrays import Floats


def row_ranks(values: Floats) -> Floats:
    """Ranks from 1 within each row; ties share their mean rank, and NaN stays NaN."""
    order = np.argsort(values, axis=1)
    ordered = np.take_along_axis(values, order, axis=1)
    position = np.arange(1.0, values.shape[1] + 1)
    starts = np.ones(values.shape, bool)
    starts[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    ends = np.roll(starts, -1, axis=1)
    first = np.maximum.accumulate(np.where(starts, position, 0), axis=1)
    last = np.minimum.accumulate(np.where(ends, position, np.inf)[:, ::-1], axis=1)[:, ::-1]
    ranks = np.empty(values.shape)
    np.put_along_axis(ranks, order, (first + last) / 2, axis=1)
    return np.where(np.isnan(values), np.nan, ranks)


def ratio(top: np.ndarray, bottom: np.ndarray) -> Floats:
    """`top / bottom`, and NaN where `bottom` is not above zero."""
    return top / np.where(bottom > 0, bottom, np.nan)


def row_counts(values: Floats) -> np.ndarray:
    """How many values each row has."""
    return np.count_nonzero(~np.isnan(values), axis=1)


def row_means(values: Floats) -> Floats:
    """The mean of each row's values; NaN for a row with none."""
    return ratio(np.nansum(values, axis=1), row_counts(values))


def row_sds(values: Floats) -> Floats:
    """The n - 1 standard deviation of each row's values; NaN for a row with under two."""
    squares = np.nansum((values - row_means(values)[:, None]) ** 2, axis=1)
    return np.sqrt(ratio(squares, row_counts(values) - 1))


def row_rsds(values: Floats) -> Floats:
    """Each row's standard deviation over its mean; NaN where that is undefined."""
    return ratio(row_sds(values), row_means(values))


def row_medians(values: Floats) -> Floats:
    """The median of each row's values; NaN for a row with none."""
    if not values.shape[1]:
        return np.full(len(values), np.nan)
    ordered, count, rows = np.sort(values, axis=1), row_counts(values), np.arange(len(values))
    return (ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2


def logs(areas: Floats) -> Floats:
    """Natural logarithms; NaN where there is no signal."""
    return np.log(np.where(areas > 0, areas, np.nan))


def benjamini_hochberg(p: Floats) -> Floats:
    """Adjusted p-values. A NaN stays one, and does not count towards the family's size."""
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    scaled = p[order] * len(order) / np.arange(1, len(order) + 1)
    q = np.full(len(p), np.nan)
    q[order] = np.minimum.accumulate(scaled[::-1])[::-1]
    return q
