"""Distances between samples, over the features measured in both."""

import numpy as np
from scipy.spatial.distance import pdist, squareform

from peaksift.core.arrays import Floats
from peaksift.core.nanstats import ratio, row_means, row_sds


def z_scores(values: Floats) -> Floats:
    """Each row centred, and scaled to a standard deviation of 1."""
    return ratio(values - row_means(values)[:, None], row_sds(values)[:, None])


def distance_matrix(values: Floats, distance: str) -> Floats:
    """Distances between the columns of features x samples; NaN for two that share no feature.

    A sum over the shared features is scaled up to the whole number of features.
    """
    measured = np.ascontiguousarray(~np.isnan(values.T), dtype=np.float64)
    points = np.ascontiguousarray(np.nan_to_num(values.T))
    squared = distance == "euclidean"
    total = squareform(pdist(points, "sqeuclidean" if squared else "cityblock"))
    # A missing value stood in as 0, so its partner's own size was added: take that out again.
    unpaired = (points**2 if squared else np.abs(points)) @ (1 - measured).T
    total = np.maximum(total - (unpaired + unpaired.T), 0)
    shared = measured @ measured.T
    if distance == "braycurtis":
        amount = np.abs(points) @ measured.T
        return np.where(shared > 0, np.nan_to_num(ratio(total, amount + amount.T)), np.nan)
    total *= ratio(np.array(len(values)), shared)
    return np.sqrt(total) if squared else total
