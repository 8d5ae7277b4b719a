"""What the sheet and the settings alone show to be impossible. Imports nothing heavy."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from peaksift.core.design import column, full_column, refusal
from peaksift.core.samples import Sample


def problems(
    settings: Mapping[str, Any], samples: Sequence[Sample], explicit_settings: Collection[str]
) -> list[str]:
    """Why the statistics that were asked for cannot be done."""
    stats = settings["stats"]
    found = refusal(group_cells, samples, stats["group"])
    found += refusal(strata_cells, samples, stats["strata"])
    z_scores = stats["scaling"] == "z-score" and "stats.scaling" in explicit_settings
    if z_scores and stats["distance"] == "braycurtis":
        found.append(
            "stats.distance braycurtis is not defined for z-scores, which can be negative: "
            "set stats.scaling to none, or choose another distance."
        )
    return found


def group_cells(samples: Sequence[Sample], name: str) -> list[str]:
    """Each injection's group. Only the column `group` may be wholly empty."""
    cells = column(samples, name, "stats.group")
    grouped = any(cell for cell, s in zip(cells, samples, strict=True) if s.type == "sample")
    return full_column(samples, name, "stats.group") if grouped or name != "group" else cells


def strata_cells(samples: Sequence[Sample], name: str | None) -> list[str]:
    """Each injection's stratum; all the same if there are no strata."""
    return [""] * len(samples) if name is None else full_column(samples, name, "stats.strata")
