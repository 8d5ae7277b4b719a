"""What a filter consists of, what it is given and what it gives back.

Filters are imported before any job, for their settings and checks. So their modules import pandas
and Altair only inside the functions that need them.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from peaksift.analysis.filters.cutoffs import Examples
from peaksift.core.arrays import Flags, Floats
from peaksift.core.design import of_type
from peaksift.core.features import Areas
from peaksift.core.samples import Sample

if TYPE_CHECKING:
    import pandas as pd

    from peaksift.charts.parts import Figure


@dataclass(frozen=True)
class FilterInput:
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
class FilterResult:
    """Which features pass.

    `rule` ends the methods paragraph's "passed features ...", and `remark` adds to it what the
    cut-off came to. `source` is `settings`, `learnt` or `paper`. `values` has columns for
    `filters/values.csv`, and `details` those of a longer table, `filters/<name>.csv`.
    """

    passed: Flags
    cutoff: float
    rule: str
    source: str = "settings"
    values: Mapping[str, np.ndarray] = field(default_factory=dict)
    details: "pd.DataFrame | None" = None
    remark: str = ""


@dataclass(frozen=True)
class Distribution:
    """The usual plot of a filter: one of its `values`, times `scale`, against the cut-off."""

    column: str
    label: str
    log: bool = False
    scale: float = 1


# From a filter's `details`, with a further column `quality`, to a figure and its caption.
Plot = Callable[["pd.DataFrame"], tuple["Figure", str]]


@dataclass(frozen=True)
class Filter:
    """All that peaksift knows of one filter."""

    apply: Callable[[FilterInput, Any], FilterResult]
    settings: type  # the dataclass that `apply` takes
    schema: str  # as YAML, the JSON Schema of its keys in the section `filters`
    lacks: Callable[[Sequence[Sample]], str]  # what it needs and the sheet has not, or ""
    plot: Distribution | Plot
    problems: Callable[[Any, Sequence[Sample]], list[str]] = lambda settings, samples: []
    learns: str = ""  # the setting that it learns from examples when that is `auto`
    citation: str = ""


def lacks_samples(samples: Sequence[Sample]) -> str:
    """For a filter that reads the study samples."""
    found = of_type(samples, "sample")
    return "" if found else "study samples, and no injection has the type `sample`"


def lacks_blanks(samples: Sequence[Sample]) -> str:
    """For a filter that compares the study samples with the blanks."""
    found = of_type(samples, "blank")
    return lacks_samples(samples) if found else "blanks, and no injection has the type `blank`"
