"""The multivariate statistics of one subset of features."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from peaksift.analysis.stats.design import StudyDesign
from peaksift.analysis.stats.distances import distance_matrix, z_scores
from peaksift.analysis.stats.nmds import FEWEST_SAMPLES, Ordination, nmds
from peaksift.analysis.stats.permutation import Anova, dispersion, permanova, permutations
from peaksift.analysis.stats.settings import StatsSettings
from peaksift.analysis.stats.univariate import is_constant
from peaksift.core.arrays import Floats, Ints
from peaksift.core.nanstats import benjamini_hochberg, row_counts


@dataclass(frozen=True)
class SampleSpace:
    """The distances between the samples of `design`; None if no feature tells them apart.

    Left out are the samples with no signal (`empty`), and those that share no measured feature
    with some other sample (`disjoint`).
    """

    design: StudyDesign
    distances: Floats | None
    constant: int
    empty: tuple[str, ...]
    disjoint: tuple[str, ...]


def sample_space(values: Floats, design: StudyDesign, settings: StatsSettings) -> SampleSpace:
    """Distances from a subset's features x all of the sheet's injections."""
    has_signal = (np.nan_to_num(values[:, design.columns]) != 0).any(axis=0) | (not len(values))
    empty = tuple(design.names[~has_signal])
    disjoint: list[str] = []
    design = design.take(has_signal)
    while True:
        table = values[:, design.columns]
        constant = is_constant(table)
        table = table[~constant & (row_counts(table) > 1)]
        if not len(table):
            return SampleSpace(design, None, int(constant.sum()), empty, tuple(disjoint))
        scaled = z_scores(table) if settings.scaling == "z-score" else table
        distances = distance_matrix(scaled, settings.distance)
        undefined = np.isnan(distances).sum(axis=0)
        if not undefined.any():
            return SampleSpace(design, distances, int(constant.sum()), empty, tuple(disjoint))
        worst = np.arange(len(undefined)) == undefined.argmax()
        disjoint += list(design.names[worst])
        design = design.take(~worst)


def group_tests(space: SampleSpace, count: int, seed: int) -> tuple[Anova, Anova]:
    """PERMANOVA and the test of dispersion, with `count` permutations."""
    if space.distances is None or not space.design.groups:
        return Anova(), Anova()
    arguments = space.distances, space.design.group, _orders(space.design, count, seed)
    return permanova(*arguments), dispersion(*arguments)


def ordination(space: SampleSpace, seed: int) -> Ordination | None:
    """NMDS, if there is anything to arrange."""
    if space.distances is None or len(space.distances) < FEWEST_SAMPLES:
        return None
    return nmds(space.distances, seed) if space.distances.any() else None


def pairwise_table(space: SampleSpace, count: int, seed: int) -> pd.DataFrame:
    """PERMANOVA of each pair of groups on the study's distances, corrected over the pairs."""
    rows = []
    if space.distances is not None:
        for pair in space.design.pairs:
            members = np.isin(space.design.group, pair)
            design = space.design.take(members)
            distances = space.distances[np.ix_(members, members)]
            test = permanova(distances, design.group, _orders(design, count, seed))
            rows.append((*pair, test.r2, test.f, test.p))
    table = pd.DataFrame(rows, columns=["group_a", "group_b", "r2", "pseudo_f", "p"])
    return table.assign(q=benjamini_hochberg(table["p"].to_numpy(np.float64)))


def _orders(design: StudyDesign, count: int, seed: int) -> Ints:
    return permutations(design.stratum, count if design.permutable else 0, seed)
