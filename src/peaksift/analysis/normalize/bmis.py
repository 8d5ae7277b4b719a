"""Best-matched internal standard normalisation, as Kumler 2023 used it."""

from collections import Counter
from functools import partial

import numpy as np

from peaksift.analysis.normalize.divide_by import filled_divisors
from peaksift.analysis.normalize.step import (
    Method,
    NormalizationInput,
    Normalized,
    as_table,
    check_qcs,
)
from peaksift.core.arrays import Flags, Floats
from peaksift.core.design import listed, of_type
from peaksift.core.errors import InputError
from peaksift.core.features import Areas
from peaksift.core.known import Known
from peaksift.core.nanstats import logs, ratio, row_counts, row_means, row_medians, row_rsds
from peaksift.core.notes import note, warn

SCHEMA = """
standards:
  description: >-
    For `bmis`, a file of internal standards, with either their names, m/z and times or their
    areas in each run.
  type: [string, "null"]
  format: path
  default: null
standards_ppm:
  description: How far a feature's m/z may lie from that of a listed standard.
  type: number
  exclusiveMinimum: 0
  default: 10
standards_seconds:
  description: How far a feature's time may lie from that of a listed standard.
  type: number
  exclusiveMinimum: 0
  default: 20
"""
VOLUME = "volume"
# A standard that is lost more often than this would empty too many of its features' values.
_MOST_LOST = 0.1
# The slope of a standard's log area on log volume is 1 if it was in the vial and the volume is the
# injected one, and 0 if a fixed amount was added to each sample.
_HALFWAY, _CLEAR_ERRORS = 0.5, 3


def bmis(values: Floats, study: NormalizationInput) -> Normalized:
    """Scale each feature by the standard, or the volume, that makes its pooled QCs most alike."""
    names, amounts = _usable(*_standard_areas(values, study), study)
    names, amounts = [VOLUME, *names], _left_to_correct(amounts, study)
    by_name = np.argsort([sample.name for sample in study.samples])
    scale = row_means(amounts[:, by_name])[:, None] / np.where(amounts > 0, amounts, np.nan)

    qcs = of_type(study.samples, "qc")
    cvs = np.array([row_rsds(values[:, qcs] * one[qcs]) for one in scale])
    # Rounded, so that the volume wins where a standard does no better.
    best = np.nan_to_num(cvs, nan=np.inf).round(12).argmin(axis=0)
    chosen = np.array(names, object)[best]
    table = {
        "feature": study.features["feature"],
        "standard": chosen,
        "cv_before": row_rsds(values[:, qcs]),
        "cv_after": cvs[best, np.arange(len(best))],
    }
    normalized = np.where(values == 0, 0, values * scale[best])
    _explain_volume(amounts, best == 0, study)
    facts = {"standards": dict(Counter(chosen).most_common())}
    return Normalized(normalized, {"standards": as_table(table)}, facts)


def _left_to_correct(standards: Floats, study: NormalizationInput) -> Floats:
    """The volumes and then the standards' areas, less what an earlier step has corrected."""
    settings, volume = study.settings, np.array([sample.volume for sample in study.samples])
    earlier = settings.methods[: settings.methods.index("bmis")]
    if settings.divides_by_volume or "pqn" in earlier:
        volume = np.ones(len(volume))
    if settings.divide_by is not None:
        divisor = filled_divisors(study.samples, settings.divide_by)
        if not isinstance(study.standards, Areas):  # features, which were divided like any other
            standards = standards * divisor
        if "vol" in settings.divide_by.casefold():
            follows = _follow(standards, divisor, study)
            standards = np.where(follows[:, None], standards / divisor, standards)
    return np.vstack([volume, standards])


def _follow(standards: Floats, volume: Floats, study: NormalizationInput) -> Flags:
    """Which standards rise with the volume. One that leaves doubt goes with the others."""
    y = logs(standards)
    x = np.where(np.isnan(y), np.nan, np.log(volume))
    kinds = [of_type(study.samples, kind) for kind in ("sample", "qc")]
    if all(len(set(volume[own])) < 2 for own in kinds):
        kinds = [kinds[0] + kinds[1]]
    x, y = (
        np.hstack([table[:, own] - row_means(table[:, own])[:, None] for own in kinds])
        for table in (x, y)
    )
    squares = np.nansum(x**2, axis=1).round(12)
    slope = ratio(np.nansum(x * y, axis=1), squares)
    scatter = ratio(np.nansum((y - slope[:, None] * x) ** 2, axis=1), row_counts(y) - 3)
    clear = np.abs(slope - _HALFWAY) > _CLEAR_ERRORS * np.sqrt(ratio(scatter, squares))
    return np.where(clear, slope, row_medians(slope[None])) > _HALFWAY


def _explain_volume(amounts: Floats, took_volume: Flags, study: NormalizationInput) -> None:
    name, volume = study.settings.divide_by, amounts[0]
    if name is not None and "vol" in name.casefold():
        note(
            f"'{name}' was corrected once, in every feature: areas were divided by it first, and "
            "the internal standards corrected only what was left."
        )
    if len(set(volume[of_type(study.samples, "sample")])) < 2 or "pqn" in study.settings.methods:
        return
    if _follow(amounts[1:], volume, study).all():
        note("The internal standards rise with the samples' volume, so bmis corrects for it.")
    else:
        kept = took_volume[study.trusted]
        warn(
            "The samples differ in volume, and the internal standards do not follow it. So bmis "
            f"corrects for volume only the features that take no standard ({kept.sum():,} of "
            f"{len(kept):,}), and noise in the QCs decides which those are.",
            "Set normalize.divide_by=volume to correct every feature for volume, once.",
        )


def _standard_areas(values: Floats, study: NormalizationInput) -> tuple[list[str], Floats]:
    if isinstance(study.standards, Areas):
        return list(study.standards.features), study.standards.values
    if not {"mz", "rt"} <= set(study.features):
        raise InputError(
            "The normalisation 'bmis' cannot find the standards of normalize.standards in a "
            "table without m/z and times. Give the standards' areas instead."
        )
    strength = np.nan_to_num(row_means(values[:, of_type(study.samples, "qc")]))
    rows = [_feature_of(known, strength, study) for known in study.standards]
    pairs = list(zip(study.standards, rows, strict=True))
    found = [(known.name, row) for known, row in pairs if row is not None]
    if absent := [known.name for known, row in pairs if row is None]:
        message = f"No feature matches these internal standards: {listed(absent)}."
        advice = "Check their m/z and times, or widen normalize.standards_ppm or standards_seconds."
        if not found:
            raise InputError(f"The normalisation 'bmis' has no standard. {message} {advice}")
        warn(message, advice)
    ids = study.features["feature"].to_numpy()
    matches = listed((f"{name} is {ids[row]}" for name, row in found), most=len(found))
    note(f"Internal standards were matched to features: {matches}.")
    return [name for name, _ in found], values[[row for _, row in found]]


def _feature_of(known: Known, strength: Floats, study: NormalizationInput) -> int | None:
    """The strongest feature within the tolerances, as a spiked standard is strong."""
    mz, rt = (study.features[name].to_numpy(np.float64) for name in ("mz", "rt"))
    near = np.abs(mz - known.mz) <= known.mz * study.settings.standards_ppm * 1e-6
    near &= ~(np.abs(rt - known.rt) > study.settings.standards_seconds)
    return int(np.where(near, strength, -np.inf).argmax()) if near.any() else None


def _usable(names: list[str], areas: Floats, study: NormalizationInput) -> tuple[list[str], Floats]:
    """The standards that the samples and QCs have, in order of name."""
    runs = [of_type(study.samples, kind) for kind in ("qc", "sample")]
    lost = ~(areas > 0)
    usable = np.all([lost[:, own].sum(axis=1) <= _MOST_LOST * len(own) for own in runs], axis=0)
    if unusable := [name for name, use in zip(names, usable, strict=True) if not use]:
        message = (
            f"Internal standards with no signal in over {100 * _MOST_LOST:g} % of the QCs or of "
            f"the samples were not used: {listed(unusable)}."
        )
        if not usable.any():
            raise InputError(f"The normalisation 'bmis' has no standard. {message}")
        warn(message, "Check their peaks, or take them out of normalize.standards.")
    gaps = np.asarray(lost[usable].any(axis=0))
    if where := study.names(gaps):
        (warn if gaps[runs[0] + runs[1]].any() else note)(
            f"Some internal standards have no signal in {where}, so the features that follow "
            "those standards have no normalised value there.",
            "Check that the standards were added to these.",
        )
    rows = sorted(np.flatnonzero(usable), key=lambda row: names[row])
    return [names[row] for row in rows], areas[rows]


BMIS = Method(
    bmis,
    partial(check_qcs, "bmis"),
    "by the best-matched internal standard (Boysen et al. 2018)",
    schema=SCHEMA,
    needs_standards=True,
)
