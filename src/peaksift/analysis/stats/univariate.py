"""For each feature, the rank test that suits the design, its post-hoc test and effect sizes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr

from peaksift.analysis.stats import blocked_ranks, patterns
from peaksift.analysis.stats.design import Pair, StudyDesign
from peaksift.analysis.stats.independent_ranks import cliffs_delta, dunn, kruskal_wallis, rank_sums
from peaksift.analysis.stats.settings import SIGNIFICANCE
from peaksift.analysis.stats.zeros import log_areas
from peaksift.core.arrays import Flags, Floats
from peaksift.core.nanstats import benjamini_hochberg, logs, ratio, row_counts, row_means

CONSTANT, TOO_FEW, NOT_TESTED = "constant", "too few values", "not tested"
KRUSKAL_WALLIS, SIGNED_RANK = "Kruskal-Wallis", "Wilcoxon signed-rank"
FRIEDMAN, SKILLINGS_MACK = "Friedman", "Skillings-Mack"
WITHIN_AND_BETWEEN = "Skillings-Mack and between subjects"
_CELLS_AT_ONCE = 2_000_000  # bounds the memory


@dataclass(frozen=True)
class RankTest:
    """The test's name, statistic and p-value for each feature.

    `post_hoc` has a pair's z and unadjusted p-value; `mean_rank` a group's, from 0 to 1.
    """

    name: str | np.ndarray
    statistic: dict[str, Floats]
    p: Floats
    post_hoc: dict[Pair, tuple[Floats, Floats]]
    mean_rank: dict[str, Floats]


def is_constant(values: Floats) -> Flags:
    """Features with at least two values, all the same."""
    highest = np.fmax.reduce(values, axis=1, initial=-np.inf)
    lowest = np.fmin.reduce(values, axis=1, initial=np.inf)
    return (highest == lowest) & (row_counts(values) > 1)


def rank_test(values: Floats, design: StudyDesign, pairs: Sequence[Pair] = ()) -> RankTest:
    """Test each row of features x the design's samples."""
    if design.is_paired:
        return _blocked_test(values, design, pairs)
    sums = rank_sums(values, design.group)
    h, p = kruskal_wallis(sums)
    mean_rank = {name: rank / (sums.total + 1) for name, rank in sums.mean_rank.items()}
    post_hoc = {pair: dunn(sums, *pair) for pair in pairs}
    return RankTest(KRUSKAL_WALLIS, {"H": h}, p, post_hoc, mean_rank)


def rank_p_values(values: Floats, design: StudyDesign) -> Floats:
    """The p-values alone, for a table of any size."""
    cells = len(values) * len(set(design.subject)) * (len(design.groups) if design.is_paired else 1)
    parts = np.array_split(values, cells // _CELLS_AT_ONCE + 1)
    return np.concatenate([rank_test(part, design).p for part in parts])


def _blocked_test(values: Floats, design: StudyDesign, pairs: Sequence[Pair]) -> RankTest:
    names, group = np.unique(design.group, return_inverse=True)
    place = {name: index for index, name in enumerate(names)}
    table = blocked_ranks.by_subject(values, design.subject, group)
    within = blocked_ranks.skillings_mack(table)
    mean_rank = dict(zip(names, within.mean_rank.T, strict=True))
    if len(names) == 2:
        first, second = (place[name] for name in design.groups)
        logged = blocked_ranks.by_subject(log_areas(values), design.subject, group)
        w, z, p = blocked_ranks.signed_rank(logged[:, :, second] - logged[:, :, first])
        return RankTest(SIGNED_RANK, {"W": w}, p, dict.fromkeys(pairs, (z, p)), mean_rank)

    chi2, degrees = within.chi2, within.degrees
    test: str | np.ndarray = np.where(np.isnan(table).any(axis=(1, 2)), SKILLINGS_MACK, FRIEDMAN)
    if len(set(design.arms.values())) > 1:
        arm = np.array([design.arms[name] for name in design.group])
        between, more = blocked_ranks.between_arms(values, design.subject, group, arm)
        chi2, degrees, test = chi2 + between, degrees + more, WITHIN_AND_BETWEEN
        sums = rank_sums(values, design.group)
        mean_rank = {name: rank / (sums.total + 1) for name, rank in sums.mean_rank.items()}
    chi2 = np.where(degrees > 0, chi2, np.nan)
    post_hoc = {}
    for pair in pairs:
        if design.within_subjects(pair):
            z = within.z(place[pair[0]], place[pair[1]])
            post_hoc[pair] = z, 2 * ndtr(-np.abs(z))
        else:
            both = np.isin(design.group, pair)
            post_hoc[pair] = dunn(rank_sums(values[:, both], design.group[both]), *pair)
    return RankTest(test, {"chi2": chi2}, chdtrc(degrees, chi2), post_hoc, mean_rank)


def smallest_rank_p(design: StudyDesign) -> float:
    """The p-value of a feature whose groups do not overlap at all."""
    level = np.array([design.groups.index(name) for name in design.group])
    apart = level + np.arange(len(level)) / len(level) / 2
    return float(rank_test(1 + apart[None], design).p[0])


def univariate_table(features: np.ndarray, values: Floats, design: StudyDesign) -> pd.DataFrame:
    """The tests of the features, corrected as one family. `values` are the design's samples."""
    if not design.groups:
        untested = dict.fromkeys(("H", "p", "q"), np.nan)
        words = {"pattern": NOT_TESTED, "test": "", "group_order": ""}
        return pd.DataFrame({"feature": features, **untested, **words})
    test = rank_test(values, design, design.all_pairs or design.pairs)
    q, count = benjamini_hochberg(test.p), row_counts(values)
    parts = {name: values[:, design.group == name] for name in design.groups}
    means = {name: row_means(part) for name, part in parts.items()}
    pairs = {f"{b}_vs_{a}": (a, b) for a, b in design.pairs}

    pattern = np.select(
        [is_constant(values), np.isnan(test.p)], [CONSTANT, TOO_FEW], patterns.ALL_EQUAL
    ).astype(object)
    order = np.full(len(values), "", object)
    significant = np.flatnonzero(q < SIGNIFICANCE)
    pattern[significant], order[significant] = _patterns(test, significant, bool(design.all_pairs))

    nothing = np.full(len(values), np.nan)
    h, z = test.statistic.get("H", nothing), {key: test.post_hoc[pairs[key]][0] for key in pairs}
    table = {"feature": features, "H": h, "p": test.p, "q": q, "pattern": pattern}
    table |= {f"z_{key}": nothing if design.is_paired else z[key] for key in pairs}
    table |= {f"p_{key}": test.post_hoc[pair][1] for key, pair in pairs.items()}
    table |= {"n": count, "epsilon2": ratio(h, count - 1)}
    for key, (a, b) in pairs.items():
        table[f"log2fc_{key}"] = (logs(means[b]) - logs(means[a])) / np.log(2)
    table |= {f"delta_{key}": cliffs_delta(parts[a], parts[b]) for key, (a, b) in pairs.items()}
    table |= {f"mean_{name}": means[name] for name in design.groups}
    table |= {f"rank_{name}": test.mean_rank[name] for name in design.groups}
    table |= {"test": np.where(np.isnan(test.p), "", test.name), "group_order": order}
    if design.is_paired:
        table |= test.statistic | {f"blocked_z_{key}": z[key] for key in pairs}
    return pd.DataFrame(table)


def _patterns(test: RankTest, rows: np.ndarray, all_pairs: bool) -> tuple[list[str], list[str]]:
    """The pattern and the order of the groups, for the features that differ."""
    names = sorted(test.mean_rank)
    above = np.zeros((len(rows), len(names), len(names)), bool)
    for (first, second), (z, p) in test.post_hoc.items():
        a, b, differs = names.index(first), names.index(second), p[rows] < SIGNIFICANCE
        above[:, b, a], above[:, a, b] = differs & (z[rows] > 0), differs & (z[rows] < 0)
    ranks = np.array([test.mean_rank[name][rows] for name in names]).T
    tiers, orders = [], []
    for matrix, rank in zip(above, ranks, strict=True):
        has = np.flatnonzero(~np.isnan(rank))
        groups, own = [names[index] for index in has], matrix[np.ix_(has, has)]
        tiers.append(patterns.response_pattern(groups, own & all_pairs))
        orders.append(patterns.group_order(groups, rank[has], own))
    return tiers, orders
