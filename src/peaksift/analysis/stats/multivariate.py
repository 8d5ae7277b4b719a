"""The multivariate statistics of one subset of features."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from peaksift.analysis.stats import permutation, scikit_bio
from peaksift.analysis.stats.design import StudyDesign
from peaksift.analysis.stats.distances import distance_matrix, z_scores
from peaksift.analysis.stats.nmds import FEWEST_SAMPLES, Ordination, nmds
from peaksift.analysis.stats.permutation import Anova
from peaksift.analysis.stats.settings import StatsSettings
from peaksift.analysis.stats.univariate import is_constant
from peaksift.core.arrays import Floats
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
    has_signal = (np.nan_to_num(design.averaged(values)) != 0).any(axis=0) | (not len(values))
    empty = tuple(design.names[~has_signal])
    disjoint: list[str] = []
    design = design.take(has_signal)
    while True:
        table = design.averaged(values)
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


def permanova(distances: Floats | None, design: StudyDesign, count: int, seed: int) -> Anova:
    """PERMANOVA, with `count` permutations of the kind that the design allows."""
    if distances is None or not design.groups:
        return Anova()
    if _is_unrestricted(design):
        return scikit_bio.permanova(distances, design.group, count, seed)
    return permutation.permanova(distances, design.group, _orders(design, count, seed))


def dispersion(space: SampleSpace, settings: StatsSettings, seed: int) -> Anova:
    """Whether the groups differ in spread."""
    distances, design, count = space.distances, space.design, settings.permutations
    if distances is None or not design.groups:
        return Anova()
    if _is_unrestricted(design) and settings.distance == "euclidean":
        test = scikit_bio.dispersion(distances, design.group, count, seed)
        if test is not None:
            return test
    return permutation.dispersion(distances, design.group, _orders(design, count, seed))


def can_be_arranged(space: SampleSpace) -> bool:
    """Whether there are enough samples, and distances between them, for an ordination."""
    distances = space.distances
    return distances is not None and len(distances) >= FEWEST_SAMPLES and bool(distances.any())


def ordination(space: SampleSpace, seed: int) -> Ordination | None:
    """NMDS, if there is anything to arrange."""
    if space.distances is None or not can_be_arranged(space):
        return None
    return nmds(space.distances, seed)


def pairwise_table(space: SampleSpace, count: int, seed: int) -> pd.DataFrame:
    """PERMANOVA of each pair of groups on the study's distances, corrected over the pairs."""
    rows = []
    if space.distances is not None:
        for pair in space.design.pairs:
            members = np.isin(space.design.group, pair)
            design = space.design.take(members)
            distances = space.distances[np.ix_(members, members)]
            test = permanova(distances, design, count, seed)
            rows.append((*pair, test.r2, test.f, test.p))
    table = pd.DataFrame(rows, columns=["group_a", "group_b", "r2", "pseudo_f", "p"])
    return table.assign(q=benjamini_hochberg(table["p"].to_numpy(np.float64)))


def _is_unrestricted(design: StudyDesign) -> bool:
    return not design.is_paired and len(set(design.stratum)) == 1


def _orders(design: StudyDesign, count: int, seed: int) -> np.ndarray:
    return permutation.design_permutations(design, count * permutation.is_permutable(design), seed)
