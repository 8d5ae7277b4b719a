"""The filter on the mean area, one of the traditional ones that Schiffman 2019 compares with."""

from dataclasses import dataclass

import numpy as np

from peaksift.analysis.filters.base import (
    Distribution,
    Filter,
    FilterInput,
    FilterResult,
    lacks_samples,
)
from peaksift.core.nanstats import row_means

SCHEMA = """
abundance:
  description: The filter on the mean area in the study samples.
  type: object
  properties:
    drop_share:
      description: The share (0 to 1) of the features, weakest first, that fails.
      type: number
      minimum: 0
      exclusiveMaximum: 1
      default: 0.4
"""


@dataclass(frozen=True)
class AbundanceSettings:
    """`filters.abundance`."""

    drop_share: float


def abundance_filter(study: FilterInput, settings: AbundanceSettings) -> FilterResult:
    """Fail the weakest of the remaining features, and all that are as weak."""
    mean = row_means(study.values("sample"))
    remaining = np.nan_to_num(mean[study.remaining])
    cutoff = float(np.quantile(remaining, settings.drop_share)) if len(remaining) else 0.0
    rule = f"above the weakest {100 * settings.drop_share:g} % (a mean area of {cutoff:.3g})"
    return FilterResult((mean >= cutoff) & (mean > 0), cutoff, rule, values={"abundance": mean})


FILTER = Filter(
    apply=abundance_filter,
    settings=AbundanceSettings,
    schema=SCHEMA,
    lacks=lacks_samples,
    plot=Distribution("abundance", "Mean area in the samples", log=True),
)
