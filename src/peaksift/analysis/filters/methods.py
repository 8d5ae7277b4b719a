"""The filters by name, and their application in order."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from peaksift.analysis.filters import abundance, blank, fold_change, icc, missing, rsd
from peaksift.analysis.filters.base import FilterInput, FilterResult
from peaksift.settings.build import build

FILTERS = {
    "blank": blank.FILTER,
    "missing": missing.FILTER,
    "icc": icc.FILTER,
    "rsd": rsd.FILTER,
    "abundance": abundance.FILTER,
    "fold-change": fold_change.FILTER,
}
# The two series of filters that Schiffman 2019 compares.
APPROACHES = {
    "data-adaptive": ("blank", "missing", "icc"),
    "traditional": ("fold-change", "abundance", "rsd"),
}

Chain = dict[str, FilterResult]


@dataclass(frozen=True)
class FilterSettings:
    """The filters to apply, in order, and the settings of every filter."""

    apply: tuple[str, ...]
    of_filter: Mapping[str, Any]


def filter_settings(section: Mapping[str, Any], group_column: str) -> FilterSettings:
    """A filter may read its own keys, the section's, and the column that the statistics compare."""
    shared = {**section, "group_column": group_column}
    own: dict[str, Any] = {
        name: build(f.settings, shared | section.get(name, {})) for name, f in FILTERS.items()
    }
    return FilterSettings(tuple(section["apply"]), own)


def apply_filters(
    names: Iterable[str], study: FilterInput, settings: FilterSettings, known: Chain | None = None
) -> Chain:
    """Each filter tests every feature, but sets its cut-off on those that the earlier ones left.

    Where `known` starts with the same filters, its results are taken over.
    """
    chain: Chain = {}
    for name in names:
        if known and list(known)[: len(chain) + 1] == [*chain, name]:
            chain[name] = known[name]
        else:
            chain[name] = FILTERS[name].apply(study, settings.of_filter[name])
        study = replace(study, remaining=study.remaining & chain[name].passed)
    return chain
