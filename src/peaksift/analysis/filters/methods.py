"""The filters by name, and their application in order."""

from collections.abc import Iterable
from dataclasses import replace

from peaksift.analysis.filters.blank import blank_filter
from peaksift.analysis.filters.evidence import Evidence, Filter, Verdict
from peaksift.analysis.filters.icc import icc_filter
from peaksift.analysis.filters.missing import missing_filter
from peaksift.analysis.filters.settings import FilterSettings
from peaksift.analysis.filters.traditional import abundance_filter, fold_change_filter, rsd_filter

ADAPTIVE: dict[str, Filter] = {"blank": blank_filter, "missing": missing_filter, "icc": icc_filter}
TRADITIONAL: dict[str, Filter] = {
    "fold-change": fold_change_filter,
    "abundance": abundance_filter,
    "rsd": rsd_filter,
}
FILTERS = ADAPTIVE | TRADITIONAL

Chain = dict[str, Verdict]


def apply_filters(
    names: Iterable[str], evidence: Evidence, settings: FilterSettings, known: Chain | None = None
) -> Chain:
    """Each filter judges every feature, but sets its cut-off on those that the earlier ones left.

    Where `known` starts with the same filters, its verdicts are taken over.
    """
    chain: Chain = {}
    for name in names:
        if known and list(known)[: len(chain) + 1] == [*chain, name]:
            chain[name] = known[name]
        else:
            chain[name] = FILTERS[name](evidence, settings)
        evidence = replace(evidence, remaining=evidence.remaining & chain[name].passed)
    return chain
