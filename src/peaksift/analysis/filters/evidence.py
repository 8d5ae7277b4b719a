"""What a filter is given, and what it gives back."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from peaksift.analysis.filters.quality import Examples
from peaksift.analysis.filters.settings import FilterSettings
from peaksift.core.arrays import Flags, Floats
from peaksift.core.design import of_type
from peaksift.core.features import Areas
from peaksift.core.samples import Sample


@dataclass(frozen=True)
class Evidence:
    """The study, the features that earlier filters left, and the examples to learn from."""

    areas: Areas
    samples: Sequence[Sample]
    remaining: Flags
    training: Examples

    def values(self, kind: str) -> Floats:
        """The areas in the injections of one type."""
        return self.areas.values[:, of_type(self.samples, kind)]

    @property
    def examples(self) -> Examples:
        """The training examples that remain, or all of them if too few do."""
        left = self.training.among(self.remaining)
        return left if left.enough else self.training


@dataclass(frozen=True)
class Verdict:
    """Which features pass. `rule` says in words what passes, and `source` where that came from.

    `values` holds a statistic a feature, by name, and `details` any longer table.
    """

    passed: Flags
    cutoff: float
    rule: str
    source: str = "settings"
    values: Mapping[str, np.ndarray] = field(default_factory=dict)
    details: pd.DataFrame | None = None


Filter = Callable[[Evidence, FilterSettings], Verdict]
