"""What a step of normalisation is given, and what it gives back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from peaksift.analysis.normalize.settings import NormalizeSettings
from peaksift.core.arrays import Flags, Floats
from peaksift.core.design import listed
from peaksift.core.features import Areas
from peaksift.core.known import Known
from peaksift.core.samples import Sample

_FEWEST_KEPT = 5

Standards = Areas | tuple[Known, ...]


@dataclass(frozen=True)
class NormalizationInput:
    """`features` is `features.csv`. Internal standards come with their areas, or as a list."""

    features: pd.DataFrame
    samples: Sequence[Sample]
    standards: Standards
    settings: NormalizeSettings

    @property
    def trusted(self) -> Flags:
        """The features that speak for a whole run: the kept ones, or all if too few are."""
        kept = self.features["keep"].to_numpy(bool)
        return kept | (kept.sum() < _FEWEST_KEPT)

    def names(self, chosen: np.ndarray) -> str:
        """The flagged injections, for a message."""
        return listed(sample.name for sample in compress(self.samples, chosen))


@dataclass(frozen=True)
class Normalized:
    """The new areas, with tables for `normalization/` and facts for the provenance."""

    values: Floats
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)


Step = Callable[[Floats, NormalizationInput], Normalized]
