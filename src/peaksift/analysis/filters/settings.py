"""The settings of the filters. None stands for `auto`; the schema describes each field."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from peaksift.settings.build import build


@dataclass(frozen=True)
class BlankSettings:
    """The `filters.blank` section."""

    quantile: float | None
    ratio_range: tuple[float, float] | None
    drop_clusters: tuple[int, ...] | None


@dataclass(frozen=True)
class FilterSettings:
    """The `filters` section."""

    apply: tuple[str, ...]
    extra_rescues: bool
    blank: BlankSettings
    max_missing: float | None
    rescue_by: str
    min_icc: float | None
    max_rsd: float
    weakest_share: float
    min_fold_change: float


def filter_settings(filters: Mapping[str, Any], group_column: str) -> FilterSettings:
    """From the checked section, and the column that the statistics compare."""
    flat = {
        "max_missing": filters["missing"]["max_share"],
        "rescue_by": filters["missing"]["rescue_by"] or group_column,
        "min_icc": filters["icc"]["min"],
        "max_rsd": filters["rsd"]["max"],
        "weakest_share": filters["abundance"]["drop_share"],
        "min_fold_change": filters["fold-change"]["min"],
    }
    return build(FilterSettings, {**filters, **flat})
