"""What the sheet and the settings alone show to be impossible. Imports nothing heavy."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from peaksift.analysis.stats.settings import SUBJECT_COLUMN, StatsSettings
from peaksift.core.design import column, full_column, refusal
from peaksift.core.samples import NOT_AVAILABLE, Sample
from peaksift.settings.build import build

_NO_SUBJECT = {*(word.casefold() for word in NOT_AVAILABLE), "-", "?", "none", "unknown"}


def problems(
    settings: Mapping[str, Any], samples: Sequence[Sample], explicit_settings: Collection[str]
) -> list[str]:
    """Why the statistics that were asked for cannot be done."""
    stats = build(StatsSettings, settings["stats"])
    found = refusal(group_cells, samples, stats.group)
    found += refusal(strata_cells, samples, stats.strata)
    found += refusal(subject_cells, samples, stats.subject)
    if not found and (stats.covariates or stats.reference is not None):
        found += refusal(_check_model, samples, stats)
    z_scores = stats.scaling == "z-score" and "stats.scaling" in explicit_settings
    if z_scores and stats.distance == "braycurtis":
        found.append(
            "stats.distance braycurtis is not defined for z-scores, which can be negative: "
            "set stats.scaling to none, or choose another distance."
        )
    return found


def _check_model(samples: Sequence[Sample], settings: StatsSettings) -> None:
    from peaksift.analysis.stats.design import study_design
    from peaksift.analysis.stats.model_design import linear_models

    linear_models(samples, study_design(samples, settings), settings.covariates)


def group_cells(samples: Sequence[Sample], name: str) -> list[str]:
    """Each injection's group. Only the column `group` may be wholly empty."""
    cells = column(samples, name, "stats.group")
    grouped = any(cell for cell, s in zip(cells, samples, strict=True) if s.type == "sample")
    return full_column(samples, name, "stats.group") if grouped or name != "group" else cells


def strata_cells(samples: Sequence[Sample], name: str | None) -> list[str]:
    """Each injection's stratum; all the same if there are no strata."""
    return [""] * len(samples) if name is None else full_column(samples, name, "stats.strata")


def subject_cells(samples: Sequence[Sample], name: str | None) -> list[str]:
    """Each injection's subject, or "". The sheet need not have the column `subject`."""
    headings = {heading.casefold() for sample in samples for heading in sample.extra}
    if name is None or (name == SUBJECT_COLUMN and name not in headings):
        return [""] * len(samples)
    cells = column(samples, name, "stats.subject")
    return ["" if cell.casefold() in _NO_SUBJECT else cell for cell in cells]
