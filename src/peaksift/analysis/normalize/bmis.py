"""Best-matched internal standard normalisation, as Kumler 2023 used it."""

from collections import Counter

import numpy as np
import pandas as pd

from peaksift.analysis.normalize.step import NormalizationInput, Normalized
from peaksift.core.arrays import Floats
from peaksift.core.design import listed, of_type
from peaksift.core.errors import InputError
from peaksift.core.features import Areas
from peaksift.core.known import Known
from peaksift.core.nanstats import row_means, row_rsds
from peaksift.core.notes import note, warn

VOLUME = "volume"
# A standard that is lost more often than this would empty too many of its features' values.
_MOST_LOST = 0.1


def bmis(values: Floats, study: NormalizationInput) -> Normalized:
    """Scale each feature by the standard, or the volume, that makes its pooled QCs most alike."""
    names, amounts = _usable(*_standard_areas(values, study), study)
    names = [VOLUME, *names]
    amounts = np.vstack([[sample.volume for sample in study.samples], amounts])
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
    facts = {"standards": dict(Counter(chosen).most_common())}
    return Normalized(normalized, {"standards": pd.DataFrame(table)}, facts)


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
