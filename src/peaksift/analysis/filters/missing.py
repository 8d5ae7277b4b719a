"""The filter on missing peaks (Schiffman 2019, "Filtering features by percent missing")."""

import numpy as np

from peaksift.analysis.filters.dependence import dependence_test
from peaksift.analysis.filters.evidence import Evidence, Verdict
from peaksift.analysis.filters.quality import choose_cutoff, learn_upper_limit
from peaksift.analysis.filters.settings import FilterSettings
from peaksift.core.arrays import Flags, Floats
from peaksift.core.design import by_batch, column, of_type
from peaksift.core.nanstats import benjamini_hochberg

PAPER_CUTOFF = 0.68
STRICTEST_LEARNT = 0.2  # however the examples lie, four samples in five are enough
RESCUE_QUANTILE = 0.01  # "the one hundredth percentile of the p-value distribution"
RESCUE_LEVEL = 0.05
SMALLEST_BATCH = 3


def missing_filter(evidence: Evidence, settings: FilterSettings) -> Verdict:
    """Pass features seldom missing in every batch, and those whose absence follows the design."""
    samples, missing = evidence.samples, ~evidence.areas.detected
    studied = of_type(samples, "sample")
    batches = [own for own in by_batch(samples, studied).values() if len(own) >= SMALLEST_BATCH]
    share = np.max([missing[:, own].mean(axis=1) for own in batches or [studied]], axis=0)

    cells = column(samples, settings.rescue_by, "filters.missing.rescue_by")
    test, p = dependence_test(missing[:, studied], [cells[index] for index in studied])
    rescued = _rescued(p, evidence.remaining, settings.extra_rescues)

    examples = evidence.examples
    # A learnt cut-off never passes a feature that a whole batch lacks.
    undecided = np.where((share < 1) & ~rescued, share, np.nan)
    learnt = learn_upper_limit(undecided, examples) if examples.enough else np.nan
    learnt = float(np.maximum(learnt, STRICTEST_LEARNT))
    cutoff, source = choose_cutoff(
        "filters.missing.max_share", settings.max_missing, learnt, PAPER_CUTOFF
    )
    rule = f"missing in at most {100 * cutoff:.3g} % of the samples"
    if test != "none":
        rule += f", or depending on {settings.rescue_by} ({test} test)"
    values = {"missing": share, "missing_p": p, "rescued": rescued & (share > cutoff)}
    return Verdict((share <= cutoff) | rescued, cutoff, rule, source, values)


def _rescued(p: Floats, remaining: Flags, extra: bool) -> Flags:
    """The paper's smallest p-values, if small at all; as an `extra`, any with a small q."""
    family = p[remaining & ~np.isnan(p)]
    smallest = np.quantile(family, RESCUE_QUANTILE) if len(family) else 0.0
    return ((p <= smallest) & (p < RESCUE_LEVEL)) | (extra & (benjamini_hochberg(p) < RESCUE_LEVEL))
