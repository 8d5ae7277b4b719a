"""Permutation tests on a distance matrix, where scikit-bio has none: within strata or subjects.

Its test of dispersion also drops the negative eigenvalues of distances that are not Euclidean.
"""

from dataclasses import dataclass

import numpy as np

from peaksift.analysis.stats.design import StudyDesign
from peaksift.core.arrays import Floats, Ints
from peaksift.core.nanstats import ratio

# A permutation that only relabels whole groups gives the observed statistic, up to rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Anova:
    """The share of the sum of squares that lies between groups, its F, and the p-value."""

    r2: float = np.nan
    f: float = np.nan
    p: float = np.nan


def permutations(stratum: np.ndarray, count: int, seed: int) -> Ints:
    """The samples' own order, then `count` random ones that keep each sample in its stratum."""
    rng = np.random.default_rng(seed)
    orders = np.tile(np.arange(len(stratum)), (count + 1, 1))
    for name in np.unique(stratum):
        members = np.flatnonzero(stratum == name)
        orders[1:, members] = rng.permuted(orders[1:, members], axis=1)
    return orders


def design_permutations(design: StudyDesign, count: int, seed: int) -> Ints:
    """Orders that the design allows: within strata, and within subjects where those recur.

    Where some groups share no subject, whole subjects change places too, with those that have as
    many visits in the same strata.
    """
    orders = permutations(_exchangeable(design), count, seed)
    for place, alike in enumerate(_whole_subjects(design), 1):
        swaps = permutations(np.zeros(len(alike)), count, seed + place)
        orders[:, alike] = np.take_along_axis(orders[:, alike], swaps[:, :, None], axis=1)
    return orders


def is_permutable(design: StudyDesign) -> bool:
    """Whether any of those orders gives a sample another group."""
    sets = _exchangeable(design)
    if len(set(zip(sets, design.group, strict=True))) > len(set(sets)):
        return True
    return any(len({*map(tuple, design.group[alike])}) > 1 for alike in _whole_subjects(design))


def _exchangeable(design: StudyDesign) -> np.ndarray:
    if not design.is_paired:
        return design.stratum
    return np.unique(design.stratum, return_inverse=True)[1] * len(design.names) + design.subject


def _whole_subjects(design: StudyDesign) -> list[Ints]:
    """Sets of subjects that can change places, each as subjects x their samples."""
    if not design.is_paired or len(set(design.arms.values())) == 1:
        return []
    alike: dict[tuple[str, ...], list[Ints]] = {}
    for subject in np.unique(design.subject):
        own = np.flatnonzero(design.subject == subject)
        own = own[np.argsort(design.stratum[own], kind="stable")]
        alike.setdefault(tuple(design.stratum[own]), []).append(own)
    return [np.array(subjects) for subjects in alike.values()]


def permanova(distances: Floats, group: np.ndarray, orders: Ints) -> Anova:
    """One-way PERMANOVA, with the rows of `permutations`."""
    _, codes, sizes = np.unique(group, return_inverse=True, return_counts=True)
    squares = distances**2
    shuffled, within = codes[orders], np.zeros(len(orders))
    for code, size in enumerate(sizes):
        members = (shuffled == code).astype(np.float64)
        within += (members @ squares * members).sum(axis=1) / (2 * size)
    total = np.array(squares.sum() / (2 * len(codes)))
    return _anova(1 - ratio(within, total), len(codes), len(sizes))


def centroid_distances(distances: Floats, group: np.ndarray) -> Floats:
    """Each sample's distance to its group's centroid in the space of principal coordinates."""
    squares = np.empty(len(group))
    for name in np.unique(group):
        members = group == name
        block = distances[np.ix_(members, members)] ** 2
        squares[members] = block.mean(axis=1) - block.mean() / 2
    # Distances that are not Euclidean can put a sample at an imaginary distance.
    return np.sqrt(np.maximum(squares, 0))


def dispersion(distances: Floats, group: np.ndarray, orders: Ints) -> Anova:
    """Whether groups differ in spread: an ANOVA of distances to centroids, residuals permuted."""
    _, codes, sizes = np.unique(group, return_inverse=True, return_counts=True)
    spread = centroid_distances(distances, group)
    residual = spread - (np.bincount(codes, spread) / sizes)[codes]
    if np.abs(residual).max() <= _ROUNDING * spread.max():  # as in groups of two
        return Anova()
    trials = np.vstack([spread - spread.mean(), residual[orders[1:]]])
    between = np.array([(np.bincount(codes, trial) ** 2 / sizes).sum() for trial in trials])
    return _anova(between / (trials**2).sum(axis=1), len(codes), len(sizes))


def _anova(r2: Floats, samples: int, groups: int) -> Anova:
    """From the observed R2, followed by those of the permutations. F rises with R2."""
    if np.isnan(r2[0]):
        return Anova()
    f = ratio(r2[0] * (samples - groups), (1 - r2[0]) * (groups - 1))
    p = np.mean(r2 >= r2[0] - _ROUNDING) if len(r2) > 1 else np.nan
    return Anova(float(r2[0]), float(f), float(p))
