"""The assessment of a study."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from peaksift.analysis.assessment import findings, injections
from peaksift.analysis.assessment.trials import best_trial, trial_table, try_normalizations
from peaksift.analysis.assessment.verdict import PROBLEM, SOUND, Finding, verdict
from peaksift.analysis.filters.carry_over import find_carry_over
from peaksift.analysis.normalize.methods import normalize
from peaksift.analysis.normalize.step import NormalizationInput
from peaksift.analysis.polarities import Polarity, polarities
from peaksift.analysis.stats.confounding import confounders
from peaksift.analysis.stats.design import study_design
from peaksift.analysis.stats.preflight import group_cells
from peaksift.analysis.stats.settings import StatsSettings
from peaksift.core.arrays import Floats, Ints
from peaksift.core.design import of_type
from peaksift.core.features import Areas
from peaksift.core.notes import StudyWarning, warn
from peaksift.core.quality import RunQuality
from peaksift.core.samples import Sample
from peaksift.core.sampling import evenly

_NO_REMEDY = (
    "No other normalisation that the sheet allows does better on the QCs. Allow for it in the "
    "linear model, with batch or order in stats.covariates."
)


@dataclass(frozen=True)
class Assessment:
    """The tables of `assessment/` by name, and the facts for the provenance."""

    tables: dict[str, pd.DataFrame]
    facts: dict[str, Any]


def assess_study(
    areas: Areas, study: NormalizationInput, quality: RunQuality | None, stats: StatsSettings
) -> Assessment:
    """Judge the runs as measured, and the QCs as the statistics saw them. Problems are warnings."""
    samples, groups = study.samples, group_cells(study.samples, stats.group)
    rows = _assessed_rows(study)
    values, picked = areas.values[rows], replace(study, features=study.features.iloc[rows])
    kept = picked.features["keep"].to_numpy(bool)
    parts = [
        replace(part, rows=part.rows[kept[part.rows]])
        for part in polarities(picked.features, samples)
    ]
    # Both polarities' runs share a row of `quality`, which is no measure of either.
    runs = [
        injections.injection_table(
            _cells(values, part),
            part.samples,
            [groups[i] for i in part.columns],
            None if part.name else quality,
        )
        for part in parts
    ]
    failed = {n for t in runs for n in t["sample"][t["status"] == injections.FAILED]}
    sound = replace(picked, samples=_without(samples, failed))
    trials = try_normalizations(values, sound) if kept.any() else []
    current = next((trial for trial in trials if trial.settings == study.settings), None)
    best = best_trial(trials, current) if current else None

    found = []
    if kept.any():
        with warnings.catch_warnings(action="ignore", category=StudyWarning):  # given already
            normalized = (current or normalize(values, replace(picked, trial=True))).values
        found.append(findings.precision_finding(current, best, len(of_type(samples, "qc"))))
        for part, table in zip(parts, runs, strict=True):
            found += _of_sequence(
                values, normalized, part, table, [groups[i] for i in part.columns], failed
            )
    problems = [finding for finding in found if finding.level == PROBLEM]
    changes, remedy = [], _NO_REMEDY
    if current and best and best is not current:
        better = findings.normalization_finding(current, best)
        changes, remedy = best.changes_from(study.settings), f"{better.message} {better.advice}"
        found.append(replace(better, level=PROBLEM) if problems else better)
    else:
        found = [replace(f, advice=f.advice or remedy) if f in problems else f for f in found]
    for finding in problems:
        warn(finding.message, finding.advice or remedy)
    found += _warned_of_elsewhere(areas, study, stats)

    named = [t.assign(polarity=p.name) if p.name else t for p, t in zip(parts, runs, strict=True)]
    tables = {"injections": pd.concat(named), "normalizations": trial_table(trials, best, sound)}
    facts = {"verdict": verdict(found, changes), "qc_rsd": current.rsd if current else None}
    return Assessment(tables, facts)


def _assessed_rows(study: NormalizationInput) -> Ints:
    """An even pick of the kept features, and any feature that may be a listed standard."""
    rows = evenly(np.flatnonzero(study.features["keep"]), injections.MOST_FEATURES)
    if isinstance(study.standards, Areas) or "mz" not in study.features:
        return rows
    mz, reach = study.features["mz"].to_numpy(np.float64), study.settings.standards_ppm * 1e-6
    near = [np.flatnonzero(np.abs(mz - one.mz) <= reach * one.mz) for one in study.standards]
    return np.unique(np.concatenate([rows, *near]))


def _cells(values: Floats, part: Polarity) -> Floats:
    return values[np.ix_(part.rows, part.columns)]


def _without(samples: Sequence[Sample], names: set[str]) -> list[Sample]:
    """Failed injections keep their columns, as standards, which nothing is judged on."""
    return [replace(s, type="standard") if s.name in names else s for s in samples]


def _of_sequence(
    values: Floats,
    normalized: Floats,
    part: Polarity,
    runs: pd.DataFrame,
    groups: Sequence[str],
    failed: set[str],
) -> list[Finding]:
    if not len(part.rows):
        return []
    before, after = _cells(values, part), _cells(normalized, part)
    sound = _without(part.samples, failed)
    found = [
        *findings.stability_findings(before, after, sound, groups),
        *findings.injection_findings(runs, part.samples),
        *findings.dilution_findings(after, sound, runs, groups),
    ]
    return [replace(finding, message=part.prefix + finding.message) for finding in found]


def _warned_of_elsewhere(
    areas: Areas, study: NormalizationInput, stats: StatsSettings
) -> list[Finding]:
    samples, features = study.samples, study.features
    real = ~features["reason"].str.startswith("probability").to_numpy(bool)
    found = [findings.carry_over_finding(find_carry_over(areas, samples, real), samples)]
    if not features["keep"].any():
        advice = "The column `reason` of features.csv says what each feature failed."
        return [Finding(PROBLEM, "No feature was kept.", advice * bool(len(features)))]
    for one in confounders(samples, study_design(samples, stats), stats.covariates):
        found.append(Finding(SOUND if one.adjusted else PROBLEM, one.message, one.advice))
    return found
