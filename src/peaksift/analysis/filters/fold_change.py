"""The filter on a fixed ratio of the samples to the blanks."""

from dataclasses import dataclass

import numpy as np

from peaksift.analysis.filters.base import (
    Distribution,
    Filter,
    FilterInput,
    FilterResult,
    lacks_blanks,
)
from peaksift.core.nanstats import ratio, row_means

SCHEMA = """
fold-change:
  description: The filter on the ratio of the samples' mean area to the blanks'.
  type: object
  properties:
    min:
      description: The lowest ratio that passes.
      type: number
      exclusiveMinimum: 0
      default: 3
"""


@dataclass(frozen=True)
class FoldChangeSettings:
    """`filters.fold-change`."""

    min: float


def fold_change_filter(study: FilterInput, settings: FoldChangeSettings) -> FilterResult:
    """Pass features whose mean area is a multiple of that in the blanks. NaN never passes."""
    sample, blank = row_means(study.values("sample")), row_means(study.values("blank"))
    fold = np.where((blank == 0) & (sample > 0), np.inf, ratio(sample, blank))
    rule = f"with a mean area of at least {settings.min:g} times the blanks'"
    return FilterResult(fold >= settings.min, settings.min, rule, values={"fold_change": fold})


FILTER = Filter(
    apply=fold_change_filter,
    settings=FoldChangeSettings,
    schema=SCHEMA,
    lacks=lacks_blanks,
    plot=Distribution("fold_change", "Mean area, samples over blanks", log=True),
)
