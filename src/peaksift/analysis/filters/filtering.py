"""The filtering of a study."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from peaksift.analysis.filters.base import FilterInput
from peaksift.analysis.filters.carry_over import find_carry_over, report_carry_over
from peaksift.analysis.filters.known_quality import KnownQuality, known_quality
from peaksift.analysis.filters.methods import (
    APPROACHES,
    FILTERS,
    Chain,
    FilterSettings,
    apply_filters,
)
from peaksift.analysis.filters.tables import comparison_table, feature_table, values_table
from peaksift.annotation.ion_groups.columns import ION_COLUMNS
from peaksift.core.arrays import Flags
from peaksift.core.features import Areas
from peaksift.core.notes import StudyWarning, note, warn
from peaksift.core.samples import Sample


@dataclass(frozen=True)
class ScoredFeatures:
    """What earlier stages know of the features, a row each, and the probability to reach."""

    metrics: pd.DataFrame
    scores: pd.DataFrame
    compounds: pd.DataFrame
    threshold: float | None


@dataclass(frozen=True)
class Filtering:
    """`features.csv`, the tables of `filters/` by name, and the facts for the provenance."""

    features: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    facts: dict[str, Any]


def filter_study(
    scored: ScoredFeatures,
    areas: Areas,
    samples: Sequence[Sample],
    settings: FilterSettings,
    seed: int,
) -> Filtering:
    """Apply the chosen filters, and try the others for comparison."""
    quality = known_quality(scored.scores, seed)
    study = FilterInput(areas, samples, np.ones(len(areas.features), bool), quality.training)
    applied = apply_filters(_possible(settings.apply, samples), study, settings)
    _explain_learning(applied, quality)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StudyWarning)  # these filters decide nothing
        others = {
            approach: apply_filters(_possible(names, samples), study, settings, applied)
            for approach, names in APPROACHES.items()
        }
    results = others["data-adaptive"] | others["traditional"] | applied

    passes = _probability_check(scored) | {name: v.passed for name, v in applied.items()}
    carried = find_carry_over(areas, samples, passes.get("probability", True))
    ignored = "blank" in applied and settings.of_filter["blank"].extra_rescues
    report_carry_over(carried, samples, ignored)
    last = scored.compounds.drop(columns="feature")
    if len(last) and "compound" in last and (last["compound"] == "").all():
        last = last.drop(columns=list(ION_COLUMNS), errors="ignore")  # no m/z or no times
    if "icc" in results:
        last.insert(0, "icc", results["icc"].values["icc"])
    features = feature_table(scored.metrics, scored.scores, passes, last)
    tables = {
        "comparison": comparison_table({"applied": applied, **others}, quality.held_out),
        "values": values_table(features["feature"], quality, results),
        **{name: v.details for name, v in results.items() if v.details is not None},
    }
    facts = {
        "features": len(features),
        "kept": int(features["keep"].sum()),
        "threshold": scored.threshold,
        "applied": list(applied),
        "failed": {name: int((~passed).sum()) for name, passed in passes.items()},
        "quality_source": quality.source,
        "held_out": {name: int(rows.sum()) for name, rows in vars(quality.held_out).items()},
        "cutoffs": {name: result.cutoff for name, result in results.items()},
        "remarks": {name: result.remark for name, result in applied.items() if result.remark},
        "estimates": {
            FILTERS[name].learns: v.cutoff for name, v in applied.items() if v.source != "settings"
        },
        "seed": seed,
    }
    return Filtering(features, tables, facts)


def _possible(names: Sequence[str], samples: Sequence[Sample]) -> list[str]:
    """A filter that the user asked for and cannot have was refused before any job."""
    needs = {name: FILTERS[name].lacks(samples) for name in names}
    for name, need in needs.items():
        if need:
            note(f"The filter '{name}' was skipped: it needs {need}.")
    return [name for name, need in needs.items() if not need]


def _probability_check(scored: ScoredFeatures) -> dict[str, Flags]:
    """A feature that could not be scored, as from a table, is not failed for that."""
    if "probability" not in scored.scores or scored.threshold is None:
        return {}
    probability = scored.scores["probability"].to_numpy(np.float64)
    if len(probability) and np.isnan(probability).all():
        return {}
    return {"probability": ~(probability < scored.threshold)}


def _explain_learning(applied: Chain, quality: KnownQuality) -> None:
    learnt = [name for name, result in applied.items() if result.source == "learnt"]
    if learnt and quality.sure is not None:
        note(
            f"For lack of labels drawn at random, the cut-offs of the filters "
            f"({', '.join(learnt)}) were learnt from "
            "features that the classifier is sure of, standing in for labelled ones "
            f"(probability from {quality.sure:g} up, or from {1 - quality.sure:g} down)."
        )
    for name in learnt:
        if name != "blank" and applied[name].passed.all():
            warn(
                f"The filter '{name}' removes nothing: no cut-off separates low-quality features "
                "from high-quality ones without losing many of those.",
                f"Look at its plot in the report, and set {FILTERS[name].learns} if you want one.",
            )
