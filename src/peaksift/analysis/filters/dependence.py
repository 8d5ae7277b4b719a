"""Tests of whether a feature's being missing depends on a property of the samples."""

import math
from collections.abc import Sequence

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.core.nanstats import ratio, row_ranks


def dependence_test(missing: Flags, cells: Sequence[str]) -> tuple[str, Floats]:
    """The test that suits the sheet's cells, one a column of `missing`, and its p-values.

    Samples with an empty cell are left out. Numbers count as continuous where there are fewer
    than three samples a distinct value.
    """
    known = np.array([bool(cell) for cell in cells], bool)
    levels, codes = np.unique(np.array(cells)[known], return_inverse=True)
    missing = missing[:, known]
    if len(levels) < 2:
        return "none", np.full(len(missing), np.nan)
    if len(levels) == 2:
        return "Fisher", fisher(missing, codes == 1)
    if 3 * len(levels) > len(codes) and (numbers := _numbers(levels)) is not None:
        return "Wilcoxon", wilcoxon(missing, numbers[codes])
    return "chi-squared", chi_squared(missing, codes)


def _numbers(cells: np.ndarray) -> Floats | None:
    try:
        return np.array([float(cell.replace(",", ".")) for cell in cells])
    except ValueError:
        return None


def fisher(missing: Flags, second: Flags) -> Floats:
    """Fisher's exact test for two groups, two-sided."""
    a, b = int((~second).sum()), int(second.sum())
    log_factorial = np.array([math.lgamma(n + 1) for n in range(a + b + 1)])
    totals, in_second = missing.sum(axis=1), missing[:, second].sum(axis=1)
    p = np.empty(len(missing))
    for total in np.unique(totals):
        k = np.arange(max(0, total - a), min(b, total) + 1)
        weight = -log_factorial[[k, b - k, total - k, a - total + k]].sum(axis=0)
        chance = np.exp(weight - weight.max())
        ordered = np.sort(chance)
        tail = np.cumsum(ordered)[np.searchsorted(ordered, chance * (1 + 1e-7), "right") - 1]
        p[totals == total] = tail[in_second[totals == total] - k[0]] / chance.sum()
    return np.minimum(p, 1)


def chi_squared(missing: Flags, codes: np.ndarray) -> Floats:
    """Pearson's test for any number of groups; 1 for a feature missing in none or in all."""
    from scipy.special import chdtrc  # slow to import, and most studies never get here

    sizes, share = np.bincount(codes), missing.mean(axis=1)
    squares = sum(
        size * (missing[:, codes == code].mean(axis=1) - share) ** 2
        for code, size in enumerate(sizes)
    )
    return chdtrc(len(sizes) - 1, np.nan_to_num(ratio(np.asarray(squares), share * (1 - share))))


def wilcoxon(missing: Flags, values: Floats) -> Floats:
    """The rank-sum test of `values` where missing against where not, in its normal form."""
    ranks = row_ranks(values[None])[0]
    count = missing.sum(axis=1)
    shift = np.abs((missing * (ranks - ranks.mean())).sum(axis=1))
    variance = count * (len(ranks) - count) / len(ranks) * ranks.var(ddof=1)
    z = np.nan_to_num(ratio(np.maximum(shift - 0.5, 0), np.sqrt(variance)))
    return np.array([math.erfc(value / math.sqrt(2)) for value in z])
