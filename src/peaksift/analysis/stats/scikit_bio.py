"""PERMANOVA, the test of dispersion and principal coordinates, by scikit-bio.

It takes a second or two to import, so only the functions that need it do.
"""

import warnings

import numpy as np

from peaksift.analysis.stats.permutation import Anova
from peaksift.core.arrays import Floats

_ROUNDING = 1e-8


def permanova(distances: Floats, group: np.ndarray, count: int, seed: int) -> Anova:
    """One-way PERMANOVA with `count` free permutations."""
    from skbio.stats import distance

    if not distances.any():
        return Anova()
    names, codes = np.unique(group, return_inverse=True)
    with np.errstate(divide="ignore"):  # groups whose samples are all the same
        found = distance.permanova(_matrix(distances), codes, permutations=count, seed=seed)
    f = float(found["test statistic"])
    r2 = 1 - 1 / (1 + f * (len(names) - 1) / (len(codes) - len(names)))
    return Anova(r2, f if np.isfinite(f) else np.nan, float(found["p-value"]))


def dispersion(distances: Floats, group: np.ndarray, count: int, seed: int) -> Anova | None:
    """PERMDISP about centroids; None where it does not apply.

    It needs distances that points can have, which empty cells may spoil, and groups whose samples
    lie at different distances from their centroid, which two samples never do.
    """
    from skbio.stats import distance, ordination

    _, codes, sizes = np.unique(group, return_inverse=True, return_counts=True)
    space = ordination.pcoa(_matrix(distances), dimensions=len(codes), warn_neg_eigval=False)
    total = (distances**2).sum() / (2 * len(codes))
    if sizes.max() < 3 or not 0 < space.eigvals.sum() <= total * (1 + _ROUNDING):
        return None
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # of equal samples
        found = distance.permdisp(space, codes, test="centroid", permutations=count, seed=seed)
    f = float(found["test statistic"])
    return Anova(f=f, p=float(found["p-value"])) if np.isfinite(f) else None


def principal_coordinates(distances: Floats) -> tuple[Floats, Floats]:
    """Samples x 2 coordinates, each axis pointing to its farthest sample; and the axes' shares."""
    from skbio.stats import ordination

    space = ordination.pcoa(_matrix(distances), dimensions=2, warn_neg_eigval=False)
    points = space.samples.to_numpy()
    farthest = points[np.abs(points).argmax(axis=0), [0, 1]]
    return points * np.where(farthest < 0, -1, 1), space.proportion_explained.to_numpy()


def _matrix(distances: Floats) -> object:
    """scikit-bio asks for a symmetry that is exact, not just within rounding."""
    from skbio import DistanceMatrix

    upper = np.triu(distances, 1)
    return DistanceMatrix(upper + upper.T)
