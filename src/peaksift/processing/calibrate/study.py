"""The calibration of a study: each run toward the others, then all toward true masses."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from peaksift.core.calibration import MassCalibration, MassCorrection, ScanErrors
from peaksift.core.known import Known
from peaksift.core.mass import UNIT_RESOLUTION_PPM
from peaksift.core.peaks import Peaks
from peaksift.core.progress import counted
from peaksift.core.samples import Sample
from peaksift.core.sequence import in_injection_order, injected_beside, peers
from peaksift.processing.calibrate.absolute import (
    AbsoluteError,
    error_from_background,
    error_from_known,
)
from peaksift.processing.calibrate.consensus import Consensus, find_consensus
from peaksift.processing.calibrate.fit import CalibrationFit, fit_error, nearest_rows
from peaksift.processing.calibrate.landmarks import MassLandmarks, pick_landmarks
from peaksift.processing.calibrate.outcome import RunOutcome, describe
from peaksift.processing.calibrate.search import WINDOW, possible_pairs
from peaksift.processing.detect.estimates import Estimates

CONSENSUS_RUNS = 48  # more would not make its masses noticeably better
ENOUGH_IONS = 20  # a run with fewer takes its error's course over m/z from a neighbour
NEIGHBOURS = 2  # whose corrections it tries, as a batch may have begun just before it


@dataclass(frozen=True)
class CalibrationRun:
    """A run whose peaks are opened on demand, so that a study is never held at once."""

    sample: Sample
    estimates: Estimates
    peaks: Callable[[], Peaks]
    scan_errors: Callable[[], ScanErrors]

    def landmarks(self) -> MassLandmarks:
        """Its clear peaks and background ions."""
        return pick_landmarks(self.peaks(), self.scan_errors())


@dataclass(frozen=True)
class CalibratedStudy:
    """The corrections, in the order of the runs given, and how they were found."""

    calibration: MassCalibration
    facts: dict[str, Any]


def uncalibrated(runs: int, reason: str) -> CalibratedStudy:
    """The outcome for a study whose masses stay as they were read."""
    return CalibratedStudy(MassCalibration.none(runs), {"method": "none", "reason": reason})


def calibrate_runs(
    runs: Sequence[CalibrationRun], known: Sequence[Known], known_seconds: float
) -> CalibratedStudy:
    """Correct every run to the masses that the runs agree on, or to true ones where they show."""
    typical = _typical(runs)
    ppm = float(np.median([run.estimates.ppm for run in typical]))
    if ppm >= UNIT_RESOLUTION_PPM:
        return uncalibrated(len(runs), "unit resolution")
    consensus = find_consensus([run.landmarks() for run in typical], ppm)
    polarity = min(run.estimates.polarity for run in typical)
    absolute = _absolute_errors(consensus.landmarks, polarity, known, known_seconds, ppm)
    truth = reduce(MassCorrection.then, (one.correction for one in absolute), MassCorrection.none())
    outcomes = _outcomes(runs, consensus, truth, ppm)
    # Misses from masses that the same few runs gave understate the scatter.
    inflation = np.sqrt(len(typical) / (len(typical) - 1)) if len(typical) > 1 else np.nan
    scatter = inflation * np.array([one.scatter_ppm for one in outcomes])
    calibration = MassCalibration.of([one.correction for one in outcomes], scatter)
    return CalibratedStudy(calibration, describe(outcomes, absolute, ppm))


def _typical(runs: Sequence[CalibrationRun]) -> list[CalibrationRun]:
    """Runs from all along the sequence, in its order. Blanks count only if there are no others."""
    ordered = [runs[index] for index in in_injection_order([run.sample for run in runs])]
    ordered = [run for run in ordered if run.sample.type != "blank"] or ordered
    places = np.linspace(0, len(ordered) - 1, min(len(ordered), CONSENSUS_RUNS))
    return [ordered[round(place)] for place in places]


def _absolute_errors(
    landmarks: MassLandmarks, polarity: str, known: Sequence[Known], seconds: float, ppm: float
) -> list[AbsoluteError]:
    """What background ions show, and what known compounds show after that."""
    background = error_from_background(landmarks, polarity, ppm)
    if background:
        landmarks = landmarks.corrected(background.correction)
    return list(filter(None, [background, error_from_known(landmarks, known, seconds, ppm)]))


def _outcomes(
    runs: Sequence[CalibrationRun], consensus: Consensus, truth: MassCorrection, ppm: float
) -> list[RunOutcome]:
    outcomes: dict[str, RunOutcome] = {}
    curves: dict[str, MassCorrection] = {}
    for run in counted(runs, "runs"):
        fit = fit_error(possible_pairs(run.landmarks(), consensus.mz), ppm)
        if fit and fit.ions >= min(ENOUGH_IONS, len(consensus.mz) / 2):
            outcomes[run.sample.name] = RunOutcome.of(run.sample, run.scan_errors(), fit, truth)
            curves[run.sample.name] = fit.correction.over_mass()
    sure = [run.sample for run in runs if run.sample.name in curves]
    for run in runs:
        if run.sample.name not in curves:
            beside = injected_beside(run.sample, sure, NEIGHBOURS)
            guesses = [curves[one.name] for one in beside]
            guesses = guesses or [_median([curves[one.name] for one in peers(run.sample, sure)])]
            fit, own = _fit_with_guesses(run.landmarks(), guesses, consensus, ppm)
            outcome = RunOutcome.of(run.sample, run.scan_errors(), fit, truth)
            outcomes[run.sample.name] = replace(outcome, borrowed=not own)
    return [outcomes[run.sample.name] for run in runs]


def _median(curves: Sequence[MassCorrection]) -> MassCorrection:
    """The curve with the median offset."""
    ranked = sorted(curves, key=lambda curve: curve.ppm_at_mass.sum())
    return ranked[len(ranked) // 2] if ranked else MassCorrection.none()


def _fit_with_guesses(
    landmarks: MassLandmarks, guesses: list[MassCorrection], consensus: Consensus, ppm: float
) -> tuple[CalibrationFit, bool]:
    """For a run with few ions, the guess that most of them fit, moved if they agree on that.

    Also says whether its own ions bear the result out.
    """
    pairs, tried = possible_pairs(landmarks, consensus.mz), []
    for guess in [*guesses, MassCorrection.none()]:
        rest = fit_error(possible_pairs(landmarks.corrected(guess), consensus.mz), ppm)
        correction = guess.then(rest.correction) if rest else guess
        misses = CalibrationFit(correction, pairs).misses_ppm
        fit = CalibrationFit(correction, pairs.take(nearest_rows(pairs, misses, WINDOW * ppm)))
        tried.append((fit, rest is not None))
    return max(tried, key=lambda one: (one[1], one[0].ions))
