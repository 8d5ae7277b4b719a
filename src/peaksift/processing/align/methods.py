"""The alignment of a study."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from peaksift.core.alignment import Alignment, Warp
from peaksift.core.notes import note, warn
from peaksift.core.progress import counted
from peaksift.processing.align.aligners import ALIGNERS
from peaksift.processing.align.curve import NO_DRIFT, Drift, rising_warp
from peaksift.processing.align.neighbours import borrow_warp
from peaksift.processing.align.pairs import pick_landmarks
from peaksift.processing.align.reference import choose_reference, to_median_time
from peaksift.processing.align.runs import StudyRun, find_short_runs, refuse_mixed_polarity
from peaksift.settings.method_module import MethodModule

_MIN_SCANS = 5  # fewer cannot hold a peak


@dataclass(frozen=True)
class AlignedStudy:
    """The warps, in the order of the runs given, and how they were found."""

    alignment: Alignment
    facts: dict[str, Any]


def align_runs(runs: Sequence[StudyRun], method: str, *, borrow: bool = True) -> AlignedStudy:
    """Warp each run to the study's median time.

    One that cannot be aligned takes its drift from the injections beside it if `borrow`, and else
    keeps its own times, as under the papers' methods.
    """
    refuse_mixed_polarity(runs)
    short = find_short_runs(runs)
    typical = [r for r in runs if not (r.blank or r.name in short) and len(r.times) >= _MIN_SCANS]
    warps = {run.name: Warp(run.times, run.times) for run in runs}
    uncertainty = dict.fromkeys(warps, 0.0)
    facts: dict[str, Any] = {"method": method, "reference": None, "not_aligned": [], "runs": {}}
    module = ALIGNERS.get(method)
    if module and _can_align(runs, typical):
        reference = choose_reference(typical)
        drifts = _drifts(runs, reference, module)
        voters = [(run, drifts[run.name]) for run in typical if run.name in drifts]
        centring = to_median_time(reference, voters)
        for run in (run for run in runs if run.name in drifts):
            shift = drifts[run.name].at(run.times)
            warp = warps[run.name] = rising_warp(run.times, shift + centring.at(run.times + shift))
            moved = float(np.abs(warp.aligned - warp.raw).max())
            facts["runs"][run.name] = {"max_shift_seconds": moved, **drifts[run.name].facts}
        for run in (run for run in runs if run.name not in drifts):
            facts["not_aligned"].append(run.name)
            _report_not_aligned(run, reference, borrow)
            if borrow:
                taken = borrow_warp(run, [voter for voter, _ in voters], warps, reference)
                warps[run.name], uncertainty[run.name] = taken.warp, taken.uncertainty_seconds
        facts |= {"reference": reference.name, "drift_borrowed": borrow}
    return AlignedStudy(Alignment.of([*warps.values()], [*uncertainty.values()]), facts)


def _can_align(runs: Sequence[StudyRun], typical: Sequence[StudyRun]) -> bool:
    if len(runs) == 1:
        warn(
            f"The study has one run, {runs[0].label}. Alignment, gap filling and group statistics "
            "were skipped, as they need several.",
            "To compare runs, give their folder or list them all in the sample sheet.",
        )
    elif not typical:
        warn(
            "Alignment was skipped: every run is a blank or has too few scans to be the reference.",
            "Check the `type` column of the sample sheet.",
        )
    return len(runs) > 1 and bool(typical)


def _drifts(
    runs: Sequence[StudyRun], reference: StudyRun, module: MethodModule
) -> dict[str, Drift]:
    """The drift from the reference of each run that can be aligned."""
    drift_of = module.load().aligner(reference)
    others = [run for run in runs if run is not reference and len(run.times) >= _MIN_SCANS]
    tried = {run.name: drift_of(run) for run in counted(others, "runs")}
    found = {name: drift for name, drift in tried.items() if drift is not None}
    return found | {reference.name: NO_DRIFT}


def _report_not_aligned(run: StudyRun, reference: StudyRun, borrowed: bool) -> None:
    outcome = "It keeps its own times."
    if borrowed:
        source = "other runs" if run.order is None else "injections beside it"
        outcome = f"It takes the drift of the {source}, and is searched more widely."
    message = (
        f"{run.label} was not aligned: it has too little in common with the reference, "
        f"{reference.name}. {outcome}"
    )
    if run.blank and len(pick_landmarks(run.peaks())) < len(pick_landmarks(reference.peaks())):
        note(message, "This is usual for a clean blank.")
    else:
        warn(message, "Check that the injection worked, and that it used the others' method.")
