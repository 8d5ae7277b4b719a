"""Principal components of the study samples and the pooled QCs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from peaksift.analysis.stats.distances import z_scores
from peaksift.analysis.stats.univariate import is_constant
from peaksift.analysis.stats.zeros import log_areas
from peaksift.core.arrays import Floats
from peaksift.core.design import of_type
from peaksift.core.nanstats import row_counts
from peaksift.core.samples import Sample

COMPONENTS = 5
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Components:
    """The tables `pca` and `pca_loadings`, and the share of the variance in each component."""

    scores: pd.DataFrame
    loadings: pd.DataFrame
    explained: list[float]


def principal_components(
    features: np.ndarray, values: Floats, samples: Sequence[Sample]
) -> Components:
    """Of z-scored log areas, an injection at a time. An empty cell takes the feature's mean."""
    columns = np.array(of_type(samples, "sample") + of_type(samples, "qc"), np.int64)
    logged = log_areas(values[:, columns])
    varies = ~is_constant(logged) & (row_counts(logged) > 1)
    scaled = np.nan_to_num(z_scores(logged[varies]))
    spread, axes = np.linalg.eigh(scaled.T @ scaled)
    chosen = np.flatnonzero(spread > _ROUNDING * spread.sum())[::-1][:COMPONENTS]
    size, axes = np.sqrt(spread[chosen]), axes[:, chosen]
    loadings = scaled @ axes / size
    # A component's sign is arbitrary: let most features rise along it.
    sign = np.where(loadings.sum(axis=0) < 0, -1, 1)
    names, order = [f"pc{number + 1}" for number in range(len(chosen))], np.argsort(columns)
    scores = pd.DataFrame((axes * size * sign)[order], columns=names)
    scores.insert(0, "sample", [samples[index].name for index in columns[order]])
    weights = pd.DataFrame(loadings * sign, columns=names)
    weights.insert(0, "feature", features[varies])
    return Components(scores, weights, (spread[chosen] / spread.sum()).round(6).tolist())
