"""The MS2 spectra of a study's features, and what the user should know of them."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from peaksift.annotation.ms2.merging import PURE, SpectrumMerger
from peaksift.annotation.ms2.precursors import assign_scans
from peaksift.core.dda import DdaRun
from peaksift.core.notes import warn
from peaksift.core.spectra import FeatureSpectra
from peaksift.io.delimited.grid import listed

_FEWEST_SCANS = 20  # of a run, to be surprised that none has a feature


def feature_spectra(
    features: Sequence[str], runs: Iterable[DdaRun]
) -> tuple[FeatureSpectra, dict[str, Any]]:
    """The spectra, and the facts for the provenance."""
    merger, shifts, unused = SpectrumMerger(), {}, []
    facts = {"runs": 0, "scans": 0, "assigned_scans": 0}
    for run in runs:
        found = assign_scans(run)
        merger.add(run, found)
        for name, count in zip(facts, (1, found.tried, len(found.scan)), strict=True):
            facts[name] += count
        if found.shift_mz is not None:
            shifts[run.sample] = found.shift_mz
        if found.tried >= _FEWEST_SCANS and not len(found.scan):
            unused.append(run.sample)
    if shifts:
        warn(
            f"The precursors of the MS2 scans miss the ions of the MS1 scans in {listed(shifts)}, "
            f"typically by {-np.median(list(shifts.values())):+.3f} m/z. The spectra were attached "
            "to the features after allowing for that.",
            "If only the MS1 scans were recalibrated, the fragments are off too and will match no "
            "library: convert the runs again with both corrected.",
        )
    if unused and not facts["assigned_scans"]:
        warn(
            f"No MS2 scan of {listed(unused)} has its precursor on a feature, so none is used.",
            "Check that the precursors' m/z in these files are those of the MS1 scans.",
        )
    spectra = merger.spectra(features)
    if not facts["scans"]:
        return spectra, {}
    return spectra, facts | {
        "features": len(spectra.features),
        "impure": int(np.sum(spectra.purity < PURE)),
        "tolerance_mz": spectra.tolerance_mz,
    }
