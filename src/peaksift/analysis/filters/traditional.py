"""The filters with fixed cut-offs that Schiffman 2019 compares with. NaN never passes."""

import numpy as np

from peaksift.analysis.filters.evidence import Evidence, Verdict
from peaksift.analysis.filters.settings import FilterSettings
from peaksift.core.design import by_batch, of_type
from peaksift.core.nanstats import ratio, row_means, row_rsds


def rsd_filter(evidence: Evidence, settings: FilterSettings) -> Verdict:
    """Pass features with a low RSD in the pooled QCs: the mean of the batches' own RSDs."""
    qcs = of_type(evidence.samples, "qc")
    batches = [own for own in by_batch(evidence.samples, qcs).values() if len(own) > 1]
    rsd = np.mean([row_rsds(evidence.areas.values[:, own]) for own in batches or [qcs]], axis=0)
    rule = f"with an RSD in the pooled QCs of at most {100 * settings.max_rsd:g} %"
    return Verdict(rsd <= settings.max_rsd, settings.max_rsd, rule, values={"rsd": rsd})


def abundance_filter(evidence: Evidence, settings: FilterSettings) -> Verdict:
    """Fail the weakest of the remaining features, and all that are as weak."""
    mean = row_means(evidence.values("sample"))
    remaining = np.nan_to_num(mean[evidence.remaining])
    cutoff = float(np.quantile(remaining, settings.weakest_share)) if len(remaining) else 0.0
    rule = f"above the weakest {100 * settings.weakest_share:g} % (a mean area of {cutoff:.3g})"
    return Verdict((mean >= cutoff) & (mean > 0), cutoff, rule, values={"abundance": mean})


def fold_change_filter(evidence: Evidence, settings: FilterSettings) -> Verdict:
    """Pass features whose mean area is a multiple of that in the blanks."""
    sample, blank = row_means(evidence.values("sample")), row_means(evidence.values("blank"))
    fold = np.where((blank == 0) & (sample > 0), np.inf, ratio(sample, blank))
    cutoff = settings.min_fold_change
    rule = f"with a mean area of at least {cutoff:g} times the blanks'"
    return Verdict(fold >= cutoff, cutoff, rule, values={"fold_change": fold})
