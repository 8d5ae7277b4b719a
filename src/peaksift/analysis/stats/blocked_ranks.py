"""Rank tests for subjects that are in several groups.

The test of Skillings and Mack (1981) ranks each subject's own values. It allows missing visits,
and without any it is Friedman's test. Two groups get Wilcoxon's signed-rank test, which is the
more powerful there.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr

from peaksift.core.arrays import Floats, Ints
from peaksift.core.nanstats import ratio, row_counts, row_means, row_ranks, row_sds

# Beyond this many pairs the normal approximation is good, and the exact distribution slow.
_MOST_EXACT_PAIRS = 50
_ROUNDING = 1e-9


def by_subject(values: Floats, subject: Ints, group: Ints) -> Floats:
    """Features x subjects x groups, NaN where a subject has no value."""
    table = np.full((len(values), subject.max() + 1, group.max() + 1), np.nan)
    table[:, subject, group] = values
    return table


@dataclass(frozen=True)
class SkillingsMack:
    """The statistic of each feature, and the groups' effects on the ranks with their covariance.

    `comparable` projects on the contrasts that the feature's subjects allow. `mean_rank` is a
    group's mean rank within subjects, from 0 to 1.
    """

    chi2: Floats
    degrees: Ints
    effects: Floats
    covariance: Floats
    comparable: Floats
    mean_rank: Floats

    def z(self, first: int, second: int) -> Floats:
        """Positive where `second` ranks higher; with no visit missing, Friedman's post-hoc z."""

        def of_difference(matrix: Floats) -> Floats:
            return (
                matrix[:, first, first] + matrix[:, second, second] - 2 * matrix[:, first, second]
            )

        variance = of_difference(self.covariance)
        variance[of_difference(self.comparable) < 2 - _ROUNDING**0.5] = np.nan
        return (self.effects[:, second] - self.effects[:, first]) / np.sqrt(variance)


def skillings_mack(table: Floats) -> SkillingsMack:
    """From `by_subject`. The covariance is that of permuting within subjects, so it allows ties."""
    ranks = row_ranks(table.reshape(-1, table.shape[2])).reshape(table.shape)
    present = ~np.isnan(table)
    visits = present.sum(axis=2, keepdims=True)
    scores = np.nan_to_num(ranks - (visits + 1) / 2) * np.sqrt(12 / (visits + 1))
    weights = present * (scores**2).sum(axis=2, keepdims=True) / np.maximum(visits - 1, 1)
    covariance = weights.sum(axis=1)[:, None] * np.eye(table.shape[2])
    covariance -= (weights / np.maximum(visits, 1)).swapaxes(1, 2) @ present
    inverse = np.linalg.pinv(covariance, _ROUNDING, hermitian=True)
    sums, comparable = scores.sum(axis=1), inverse @ covariance
    effects = np.einsum("fab,fb->fa", inverse, sums)
    degrees = np.trace(comparable, axis1=1, axis2=2).round().astype(np.int64)
    ranked = present & (visits > 1)
    mean_rank = ratio(np.where(ranked, ranks / (visits + 1), 0).sum(axis=1), ranked.sum(axis=1))
    chi2 = np.maximum((effects * sums).sum(axis=1), 0)
    return SkillingsMack(chi2, degrees, effects, inverse, comparable, mean_rank)


def between_arms(values: Floats, subject: Ints, group: Ints, arm: Ints) -> tuple[Floats, Ints]:
    """Chi-squared and its degrees of freedom, for sets of groups that share no subject.

    It compares the subjects' mean ranks, which no permutation within subjects changes, so it
    adds to the test within them. A mean of more visits varies less, and is weighed accordingly.
    """
    ranks = row_ranks(values)
    table = by_subject(ranks, subject, group)
    visits = (~np.isnan(table)).sum(axis=2)
    means = ratio(np.nansum(table, axis=2), visits)
    squares = np.nansum((table - means[:, :, None]) ** 2, axis=(1, 2))
    within = squares / np.maximum(np.maximum(visits - 1, 0).sum(axis=1), 1)
    between = np.maximum(row_sds(ranks) ** 2 - within, 0)
    weight = np.nan_to_num(ratio(np.ones(1), between[:, None] + ratio(within[:, None], visits)))
    member = np.zeros((table.shape[1], arm.max() + 1))
    member[subject, arm] = 1
    weights, sums = weight @ member, np.nan_to_num(weight * means) @ member
    centre = ratio(sums.sum(axis=1), weights.sum(axis=1))
    chi2 = np.nansum(weights * (ratio(sums, weights) - centre[:, None]) ** 2, axis=1)
    return chi2, np.maximum(np.count_nonzero(weights, axis=1) - 1, 0)


def signed_rank(differences: Floats) -> tuple[Floats, Floats, Floats]:
    """The sum of the positive differences' ranks, its z, and the two-sided p-value.

    Differences of zero are left out, and a feature with no other has no test.
    """
    sizes = np.abs(differences).round(12)
    ranks = row_ranks(np.where(sizes > 0, sizes, np.nan))
    total, count = np.nansum(ranks, axis=1), row_counts(ranks)
    positive = np.where(count > 0, np.nansum(ranks * (differences > 0), axis=1), np.nan)
    z = ratio(2 * positive - total, np.sqrt(count * row_means(ranks**2)))
    p = 2 * ndtr(-np.abs(z))
    doubled = np.sort(np.nan_to_num(2 * ranks, nan=np.inf), axis=1)
    lower = 2 * np.minimum(positive, total - positive)
    for row in np.flatnonzero((count > 0) & (count <= _MOST_EXACT_PAIRS)):
        own = tuple(doubled[row, : count[row]].astype(int).tolist())
        p[row] = min(1, 2 * _chance_of_at_most(own)[int(lower[row])])
    return positive, z, p


@lru_cache(256)
def _chance_of_at_most(ranks: tuple[int, ...]) -> Floats:
    """The distribution function of a sum that takes each rank with a chance of one half."""
    chance = np.zeros(sum(ranks) + 1)
    chance[0] = 1
    for rank in ranks:
        chance[rank:] += chance[:-rank].copy()
    return np.cumsum(chance) / 2 ** len(ranks)
