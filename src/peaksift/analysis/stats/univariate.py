"""Rank tests of each feature: Kruskal-Wallis, Dunn's test, and effect sizes.

Missing values are left out of a feature's tests, so each feature has its own group sizes.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr

from peaksift.analysis.stats.design import StudyDesign
from peaksift.analysis.stats.patterns import ALL_EQUAL, HARD_TO_TELL, response_pattern
from peaksift.analysis.stats.settings import SIGNIFICANCE
from peaksift.core.arrays import Flags, Floats
from peaksift.core.nanstats import (
    benjamini_hochberg,
    logs,
    ratio,
    row_counts,
    row_means,
    row_ranks,
    row_sds,
)

CONSTANT, TOO_FEW, NOT_TESTED = "constant", "too few values", "not tested"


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


def is_constant(values: Floats) -> Flags:
    """Features with at least two values, all the same."""
    highest = np.fmax.reduce(values, axis=1, initial=-np.inf)
    lowest = np.fmin.reduce(values, axis=1, initial=np.inf)
    return (highest == lowest) & (row_counts(values) > 1)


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


def univariate_table(features: np.ndarray, values: Floats, design: StudyDesign) -> pd.DataFrame:
    """The tests of the features, corrected as one family. `values` are the design's samples."""
    if not design.groups:
        untested = dict.fromkeys(("H", "p", "q"), np.nan)
        return pd.DataFrame({"feature": features, **untested, "pattern": NOT_TESTED})
    sums = rank_sums(values, design.group)
    h, p = kruskal_wallis(sums)
    q = benjamini_hochberg(p)
    parts = {name: values[:, design.group == name] for name in design.groups}
    means = {name: row_means(part) for name, part in parts.items()}
    tests = {pair: dunn(sums, *pair) for pair in design.pairs}

    pattern = np.select([is_constant(values), np.isnan(p)], [CONSTANT, TOO_FEW], ALL_EQUAL)
    pattern = pattern.astype(object)
    significant = np.flatnonzero(q < SIGNIFICANCE)
    pattern[significant] = _patterns(sums, tests, significant) if tests else HARD_TO_TELL

    table = {"feature": features, "H": h, "p": p, "q": q, "pattern": pattern}
    table |= {f"z_{b}_vs_{a}": z for (a, b), (z, _) in tests.items()}
    table |= {f"p_{b}_vs_{a}": pair_p for (a, b), (_, pair_p) in tests.items()}
    table |= {"n": sums.total, "epsilon2": ratio(h, sums.total - 1)}
    for a, b in design.pairs:
        table[f"log2fc_{b}_vs_{a}"] = (logs(means[b]) - logs(means[a])) / np.log(2)
    table |= {f"delta_{b}_vs_{a}": cliffs_delta(parts[a], parts[b]) for a, b in design.pairs}
    table |= {f"mean_{name}": means[name] for name in design.groups}
    table |= {f"rank_{name}": sums.mean_rank[name] / (sums.total + 1) for name in design.groups}
    return pd.DataFrame(table)


def _patterns(
    sums: RankSums, tests: dict[tuple[str, str], tuple[Floats, Floats]], rows: np.ndarray
) -> list[str]:
    names = list(sums.size)
    above = np.zeros((len(rows), len(names), len(names)), bool)
    for (first, second), (z, p) in tests.items():
        a, b, differs = names.index(first), names.index(second), p[rows] < SIGNIFICANCE
        above[:, b, a], above[:, a, b] = differs & (z[rows] > 0), differs & (z[rows] < 0)
    present = np.array([sums.size[name][rows] > 0 for name in names]).T
    return [
        response_pattern([names[i] for i in np.flatnonzero(has)], matrix[np.ix_(has, has)])
        for matrix, has in zip(above, present, strict=True)
    ]
