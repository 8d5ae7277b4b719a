"""What calibration did to each run, as facts for the report and as notes for the user."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.calibration import MassCorrection, ScanErrors
from peaksift.core.design import listed
from peaksift.core.mass import mass_scale
from peaksift.core.notes import note
from peaksift.core.robust import spread
from peaksift.core.samples import Sample
from peaksift.processing.calibrate.absolute import AbsoluteError
from peaksift.processing.calibrate.fit import CalibrationFit

QUANTILES = (0.05, 0.5, 0.95)
FEWEST_FOR_SCATTER = 5  # ions; the spread of fewer says nothing
NAMES_SHOWN = 6


@dataclass(frozen=True)
class RunOutcome:
    """A run's whole correction, and the `QUANTILES` of its matched ions' errors before and after.

    `largest_ppm` is its largest error against the other runs or within itself. `borrowed` marks a
    run with too few ions, which took the correction of others.
    """

    name: str
    correction: MassCorrection
    ions: int
    before_ppm: list[float]
    after_ppm: list[float]
    largest_ppm: float
    scatter_ppm: float
    borrowed: bool = False

    @classmethod
    def of(
        cls, sample: Sample, errors: ScanErrors, fit: CalibrationFit, truth: MassCorrection
    ) -> "RunOutcome":
        """Join the error of single scans, that against the study, and the study's own."""
        relative = errors.correction.then(fit.correction)
        whole, mz, after = relative.then(truth), fit.matches.mz, fit.misses_ppm
        at_mass = relative.over_mass().error_ppm(mz if len(mz) else relative.masses, np.zeros(1))
        scatter = spread(after * mz / mass_scale(mz, 0))
        return cls(
            sample.name,
            whole,
            fit.ions,
            _quantiles(after + whole.error_ppm(mz, fit.matches.rt)),
            _quantiles(after),
            float(max(_extremes(relative.ppm_at_time) + _extremes(at_mass), key=abs)),
            scatter if fit.ions >= FEWEST_FOR_SCATTER else np.nan,
        )


def _extremes(values: Floats) -> Floats:
    return np.array([values.min(), values.max()]) if len(values) else np.zeros(2)


def _quantiles(errors: Floats) -> list[float]:
    return np.quantile(errors, QUANTILES).round(2).tolist() if len(errors) else []


def describe(
    runs: Sequence[RunOutcome], absolute: Sequence[AbsoluteError], ppm: float
) -> dict[str, Any]:
    """The facts of a calibration. Corrections beyond the tolerance `ppm` are noted."""
    _note_runs(runs, ppm)
    for error in absolute:
        if not error.correction.is_none:
            note(
                f"{error.ions} {error.source} read {_in_words(error.median_ppm)}, so all m/z "
                "were corrected to their true masses.",
                "With --set calibrate.method=none, m/z stay as the files have them.",
            )
    return {
        "method": "auto",
        "absolute": [
            {
                "source": error.source,
                "ions": error.ions,
                "error_ppm": round(error.median_ppm, 2),
                "corrected": not error.correction.is_none,
            }
            for error in absolute
        ],
        "runs": {
            run.name: {
                "ions": run.ions,
                "borrowed": run.borrowed,
                "largest_ppm": round(run.largest_ppm, 2),
                "before_ppm": run.before_ppm,
                "after_ppm": run.after_ppm,
            }
            for run in runs
        },
    }


def _note_runs(runs: Sequence[RunOutcome], ppm: float) -> None:
    far = sorted(
        (run for run in runs if abs(run.largest_ppm) > ppm), key=lambda run: -abs(run.largest_ppm)
    )
    if not far:
        return
    names = listed((f"{run.name} ({run.largest_ppm:+.0f} ppm)" for run in far), NAMES_SHOWN)
    note(f"The m/z of {len(far)} of the {len(runs)} runs were off, and were corrected: {names}.")
    if borrowed := [run.name for run in runs if run.borrowed]:
        note(
            "These runs share too few ions with the others to be calibrated by them, and take the "
            f"mass correction of the injections beside them: {listed(borrowed, NAMES_SHOWN)}."
        )


def _in_words(error_ppm: float) -> str:
    return f"{abs(error_ppm):.1f} ppm too {'high' if error_ppm > 0 else 'low'}"
