"""The filter on the relative standard deviation (RSD) in the pooled QCs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.analysis.filters.base import Distribution, Filter, FilterInput, FilterResult
from peaksift.core.design import by_batch, of_type
from peaksift.core.nanstats import row_rsds
from peaksift.core.samples import Sample

SCHEMA = """
rsd:
  description: The filter on the relative standard deviation in the pooled QCs.
  type: object
  properties:
    max:
      description: The largest RSD that passes; 0.3 is 30 %.
      type: number
      exclusiveMinimum: 0
      maximum: 2
      default: 0.3
"""


@dataclass(frozen=True)
class RsdSettings:
    """`filters.rsd`."""

    max: float


def rsd_filter(study: FilterInput, settings: RsdSettings) -> FilterResult:
    """Pass features whose RSD, as the mean of the batches' own, is low. NaN never passes."""
    qcs = of_type(study.samples, "qc")
    batches = [own for own in by_batch(study.samples, qcs).values() if len(own) > 1]
    rsd = np.mean([row_rsds(study.areas.values[:, own]) for own in batches or [qcs]], axis=0)
    rule = f"with an RSD in the pooled QCs of at most {100 * settings.max:g} %"
    return FilterResult(rsd <= settings.max, settings.max, rule, values={"rsd": rsd})


def _lacks(samples: Sequence[Sample]) -> str:
    enough = len(of_type(samples, "qc")) > 1
    return "" if enough else "at least two pooled QCs (type `qc`), which the sheet lacks"


FILTER = Filter(
    apply=rsd_filter,
    settings=RsdSettings,
    schema=SCHEMA,
    lacks=_lacks,
    plot=Distribution("rsd", "RSD in the pooled QCs (%)", scale=100),
)
