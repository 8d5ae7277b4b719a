"""Rank tests of independent samples: Kruskal-Wallis, Dunn's test and Cliff's delta.

Missing values are left out of a feature's tests, so each feature has its own group sizes.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, ndtr

from peaksift.core.arrays import Floats
from peaksift.core.nanstats import ratio, row_counts, row_means, row_ranks, row_sds


@dataclass(frozen=True)
class RankSums:
    """Each feature's count of values and mean rank by group, groups in order of name.

    `variance` is that of the feature's ranks, which holds the correction for ties; it is NaN
    for a feature that cannot be tested.
    """

    size: dict[str, np.ndarray]
    mean_rank: dict[str, Floats]
    total: np.ndarray
    variance: Floats
    degrees: np.ndarray


def rank_sums(values: Floats, group: np.ndarray) -> RankSums:
    """Rank each row of features x samples."""
    ranks = row_ranks(values)
    members = {name: ranks[:, group == name] for name in sorted(set(group))}
    size = {name: row_counts(part) for name, part in members.items()}
    total = row_counts(ranks)
    present = np.count_nonzero(list(size.values()), axis=0)
    variance = row_sds(ranks) ** 2
    testable = (variance > 0) & (present > 1) & (total > present)
    mean_rank = {name: row_means(part) for name, part in members.items()}
    return RankSums(size, mean_rank, total, np.where(testable, variance, np.nan), present - 1)


def kruskal_wallis(sums: RankSums) -> tuple[Floats, Floats]:
    """H, corrected for ties, and its p-value."""
    centre = (sums.total + 1) / 2
    between = [sums.size[name] * (rank - centre) ** 2 for name, rank in sums.mean_rank.items()]
    h = np.nansum(between, axis=0) / sums.variance
    return h, chdtrc(sums.degrees, h)


def dunn(sums: RankSums, first: str, second: str) -> tuple[Floats, Floats]:
    """Dunn's z, positive where `second` ranks higher, and its unadjusted two-sided p-value."""
    a, b = sums.size[first], sums.size[second]
    error = np.sqrt(sums.variance * ratio(a + b, a * b))
    z = (sums.mean_rank[second] - sums.mean_rank[first]) / error
    return z, 2 * ndtr(-np.abs(z))


def cliffs_delta(first: Floats, second: Floats) -> Floats:
    """P(second > first) - P(second < first), for each row."""
    a, b = row_counts(first), row_counts(second)
    rank_sum = np.nansum(row_ranks(np.hstack([second, first]))[:, : second.shape[1]], axis=1)
    return ratio(2 * rank_sum - b * (b + 1) - a * b, a * b)
