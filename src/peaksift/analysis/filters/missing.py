"""The filter on missing peaks (Schiffman 2019, "Filtering features by percent missing")."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.analysis.filters.base import (
    Distribution,
    Filter,
    FilterInput,
    FilterResult,
    lacks_samples,
)
from peaksift.analysis.filters.cutoffs import choose_cutoff, learn_upper_limit
from peaksift.analysis.filters.dependence import dependence_test
from peaksift.core.arrays import Flags, Floats
from peaksift.core.design import by_batch, column, of_type, refusal
from peaksift.core.nanstats import benjamini_hochberg
from peaksift.core.samples import Sample

PAPER_CUTOFF = 0.68
STRICTEST_LEARNT = 0.2  # however the examples lie, four samples in five are enough
RESCUE_QUANTILE = 0.01  # "the one hundredth percentile of the p-value distribution"
RESCUE_LEVEL = 0.05
SMALLEST_BATCH = 3  # in fewer samples, a share says too little

SCHEMA = """
missing:
  description: >-
    The filter on the share of samples in which a feature was not detected before filling.
  type: object
  properties:
    max_share:
      description: The largest share (0 to 1) that passes; `auto` learns it.
      anyOf:
        - {const: auto}
        - {type: number, minimum: 0, maximum: 1}
      default: auto
    rescue_by:
      description: >-
        Features whose missingness depends on this column of the sheet pass anyway; null takes
        `stats.group`.
      type: [string, "null"]
      default: null
"""


@dataclass(frozen=True)
class MissingSettings:
    """`filters.missing`; None is `auto`, and for `rescue_by` the column of the groups."""

    max_share: float | None
    rescue_by: str | None
    group_column: str
    extra_rescues: bool


def missing_filter(study: FilterInput, settings: MissingSettings) -> FilterResult:
    """Pass features seldom missing in every batch, and those whose absence follows the design."""
    samples, missing = study.samples, ~study.areas.detected
    studied = of_type(samples, "sample")
    batches = [own for own in by_batch(samples, studied).values() if len(own) >= SMALLEST_BATCH]
    share = np.max([missing[:, own].mean(axis=1) for own in batches or [studied]], axis=0)

    rescue_by = settings.rescue_by or settings.group_column
    cells = column(samples, rescue_by, "filters.missing.rescue_by")
    test, p = dependence_test(missing[:, studied], [cells[index] for index in studied])
    rescued = _rescued(p, study.remaining, settings.extra_rescues)

    examples = study.examples
    # A learnt cut-off never passes a feature that a whole batch lacks.
    undecided = np.where((share < 1) & ~rescued, share, np.nan)
    learnt = learn_upper_limit(undecided, examples) if examples.enough else np.nan
    learnt = float(np.maximum(learnt, STRICTEST_LEARNT))
    cutoff, source = choose_cutoff(
        "filters.missing.max_share", settings.max_share, learnt, PAPER_CUTOFF
    )
    rule = f"missing in at most {100 * cutoff:.3g} % of the samples"
    if test != "none":
        rule += f", or depending on {rescue_by} ({test} test)"
    values = {"missing": share, "missing_p": p, "rescued": rescued & (share > cutoff)}
    return FilterResult((share <= cutoff) | rescued, cutoff, rule, source, values)


def _rescued(p: Floats, remaining: Flags, extra: bool) -> Flags:
    """The paper's smallest p-values, if small at all; as an `extra`, any with a small q."""
    family = p[remaining & ~np.isnan(p)]
    smallest = np.quantile(family, RESCUE_QUANTILE) if len(family) else 0.0
    return ((p <= smallest) & (p < RESCUE_LEVEL)) | (extra & (benjamini_hochberg(p) < RESCUE_LEVEL))


def _problems(settings: MissingSettings, samples: Sequence[Sample]) -> list[str]:
    name = settings.rescue_by
    return [] if name is None else refusal(column, samples, name, "filters.missing.rescue_by")


FILTER = Filter(
    apply=missing_filter,
    settings=MissingSettings,
    schema=SCHEMA,
    lacks=lacks_samples,
    problems=_problems,
    plot=Distribution("missing", "Samples missing before filling (%)", scale=100),
    learns="filters.missing.max_share",
    citation="Schiffman et al. 2019",
)
