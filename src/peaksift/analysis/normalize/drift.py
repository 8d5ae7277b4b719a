"""Drift over the injection order and offsets between batches, corrected from the pooled QCs."""

from collections.abc import Sequence

import numpy as np

from peaksift.analysis.normalize.smoother import Series, smooth
from peaksift.analysis.normalize.step import (
    Method,
    NormalizationInput,
    Normalized,
    as_table,
    check_qcs,
)
from peaksift.analysis.normalize.stray_values import stray_values
from peaksift.core.arrays import Flags, Floats
from peaksift.core.design import by_batch, listed, of_type
from peaksift.core.errors import InputError
from peaksift.core.nanstats import logs, ratio, row_counts, row_means, row_medians, row_rsds
from peaksift.core.notes import note, warn
from peaksift.core.samples import Sample

FOLDS = 6
# A QC whose features are all this far from those of the QCs around it is a failed injection.
_FAILED_RATIO = 3.0


def qc_drift(values: Floats, study: NormalizationInput) -> Normalized:
    """Bring each feature's curve through the QCs to one level, and measure what that gains."""
    samples, signal = study.samples, logs(values)
    check_drift(samples, need_order=True, count_qcs=not study.trial)
    if not len(values):
        return Normalized(values)
    _check_volumes(study)
    qcs = _sound_qcs(signal[study.trusted], samples)
    stray = _stray_values(signal, qcs, study)
    signal[stray] = np.nan
    corrected = values / np.exp(_drift(signal, qcs, study))
    if study.trial:
        return Normalized(corrected)
    _report_strays(stray, study)

    held_out = np.full(values.shape, np.nan)
    for fold in qc_folds(qcs, samples):
        rest = [index for index in qcs if index not in fold]
        held_out[:, fold] = values[:, fold] / np.exp(_drift(signal, rest, study)[:, fold])
    tested = [index for index in qcs if not np.isnan(held_out[:, index]).all()]
    studied = of_type(samples, "sample")
    gain = {
        "rsd_before": row_rsds(values[:, tested]),
        "rsd_after": row_rsds(held_out[:, tested]),
        "batch_r2_before": batch_r2(values, tested, samples),
        "batch_r2_after": batch_r2(held_out, tested, samples),
        "sample_batch_r2_before": batch_r2(values, studied, samples),
        "sample_batch_r2_after": batch_r2(corrected, studied, samples),
    }
    medians = {name: row_medians(column[None, study.trusted])[0] for name, column in gain.items()}
    _report(medians["rsd_before"], medians["rsd_after"])
    facts = {name: None if np.isnan(value) else float(value) for name, value in medians.items()}
    table = as_table({"feature": study.features["feature"], **gain})
    table["stray_qcs"] = stray.sum(axis=1)
    return Normalized(corrected, {"drift": table}, {"drift": facts})


def _check_volumes(study: NormalizationInput) -> None:
    volumes = {study.samples[index].volume for index in of_type(study.samples, "qc")}
    settings = study.settings
    if len(volumes) > 1 and settings.methods[:1] == ["qc-drift"] and not settings.divides_by_volume:
        warn(
            "The pooled QCs differ in volume, which qc-drift takes for noise or drift.",
            "Set normalize.divide_by=volume, put bmis or pqn before qc-drift in "
            "normalize.method, or keep the QCs of one volume.",
        )


def _drift(signal: Floats, qcs: list[int], study: NormalizationInput) -> Floats:
    """The log factor of each feature in each injection: the curve that all share, plus its own."""
    centred = signal - row_means(signal[:, qcs])[:, None]
    shared = _curves(row_medians(centred[study.trusted].T)[None], qcs, study.samples)
    return shared + _curves(centred - shared, qcs, study.samples)


def _stray_values(signal: Floats, qcs: list[int], study: NormalizationInput) -> Flags:
    """The QC values that stand apart, once what all features of each QC share is taken off."""
    stray = np.zeros(signal.shape, bool)
    centred = signal[:, qcs] - row_medians(signal[:, qcs])[:, None]
    own = centred - row_medians(centred[study.trusted].T)
    batches = [np.array([qcs.index(i) for i in part]) for part in _in_order(qcs, study.samples)]
    order = np.array([study.samples[index].order for index in qcs], np.float64)
    stray[:, qcs] = stray_values(own, order, batches, study.trusted)
    return stray


def _report_strays(stray: Flags, study: NormalizationInput) -> None:
    if count := int(stray[study.trusted].any(axis=1).sum()):
        note(
            f"In {count:,} of {study.trusted.sum():,} kept features, qc-drift ignored a QC value "
            "that lies far from those of the QCs around it.",
            "The column `stray_qcs` of normalization/drift.csv counts them.",
        )


def _curves(signal: Floats, qcs: list[int], samples: Sequence[Sample]) -> Floats:
    """Zero where nothing is known: for a blank with no order, or a feature that QCs lack."""
    order = np.array([sample.order for sample in samples], np.float64)
    placed = by_batch(samples, np.flatnonzero(~np.isnan(order)).tolist())
    batches = by_batch(samples, qcs)
    series = [Series(signal[:, own], order[own], order[placed[b]]) for b, own in batches.items()]
    curves = np.zeros(signal.shape)
    for name, fitted in zip(batches, smooth(series), strict=True):
        curves[:, placed[name]] = np.nan_to_num(fitted)
    return curves


def _in_order(qcs: list[int], samples: Sequence[Sample]) -> list[list[int]]:
    batches = by_batch(samples, qcs).values()
    return [sorted(own, key=lambda index: samples[index].order or 0) for own in batches]


def qc_folds(qcs: list[int], samples: Sequence[Sample]) -> list[list[int]]:
    """Every sixth QC of each batch; a batch's only QC cannot be left out."""
    batches = [own for own in _in_order(qcs, samples) if len(own) > 1]
    folds = ([index for own in batches for index in own[start::FOLDS]] for start in range(FOLDS))
    return [fold for fold in folds if fold]


def _sound_qcs(signal: Floats, samples: Sequence[Sample]) -> list[int]:
    qcs = of_type(samples, "qc")
    level = row_medians((signal - row_medians(signal[:, qcs])[:, None]).T)
    failed = [index for index in qcs if np.isnan(level[index])]
    for own in _in_order([index for index in qcs if index not in failed], samples):
        for place, index in enumerate(own if len(own) > 2 else ()):
            start = min(max(place - 1, 0), len(own) - 3)
            if abs(level[index] - np.median(level[own[start : start + 3]])) > np.log(_FAILED_RATIO):
                failed.append(index)
    sound = [index for index in qcs if index not in failed]
    names = listed(samples[index].name for index in failed)
    if set(by_batch(samples, qcs)) != set(by_batch(samples, sound)):
        raise InputError(f"The normalisation 'qc-drift' has a batch whose QCs all failed: {names}.")
    if failed:
        warn(
            f"qc-drift did not use these QCs, which are empty or over {_FAILED_RATIO:g} times off "
            f"the QCs around them: {names}.",
            "Check whether these injections failed, and if so take them out of the sheet.",
        )
    return sound


def batch_r2(values: Floats, columns: list[int], samples: Sequence[Sample]) -> Floats:
    """The share of each feature's variance in log area, over `columns`, that batch explains."""
    batches = by_batch(samples, columns)
    if len(batches) < 2:
        return np.full(len(values), np.nan)
    signal = logs(values)
    signal -= row_means(signal[:, columns])[:, None]
    parts = [signal[:, own] for own in batches.values()]
    between = np.nansum([row_counts(part) * row_means(part) ** 2 for part in parts], axis=0)
    return ratio(between, np.nansum(signal[:, columns] ** 2, axis=1))


def _report(before: float, after: float) -> None:
    if np.isnan(after):
        note("The gain of qc-drift could not be measured: no batch has two QCs.")
        return
    message = (
        f"In QCs left out of the fit, qc-drift took the median RSD from {100 * before:.1f} % "
        f"to {100 * after:.1f} %."
    )
    if after < before:
        note(message)
    else:
        warn(message, "There is little drift to correct; the study may do better without qc-drift.")


def check_drift(samples: Sequence[Sample], need_order: bool, count_qcs: bool = True) -> None:
    """Refuse a study whose drift or batch offsets cannot be known."""
    if count_qcs:  # a trial leaves some out
        check_qcs("qc-drift", samples)
    qcs, studied = of_type(samples, "qc"), of_type(samples, "sample")
    with_qcs = by_batch(samples, qcs)
    if without := [name for name in by_batch(samples, studied) if name not in with_qcs]:
        raise InputError(
            "The normalisation 'qc-drift' needs pooled QCs in every batch, and these batches "
            f"have none: {listed(without)}."
        )
    unplaced = [samples[index].name for index in qcs + studied if samples[index].order is None]
    if unplaced and need_order:
        raise InputError(
            "The normalisation 'qc-drift' needs the injection order: fill the sheet's column "
            f"`order` for {listed(unplaced)}."
        )


def _check_sheet(samples: Sequence[Sample]) -> None:
    """A run's time stamp stands in for its order, and is not read yet."""
    check_drift(samples, need_order=not any(sample.file for sample in samples))


QC_DRIFT = Method(
    qc_drift,
    _check_sheet,
    "for drift and batch offsets, by smooth curves through the pooled QCs that ignore stray values",
)
