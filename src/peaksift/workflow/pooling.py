"""The files that both ways of making features read."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from peaksift.core.alignment import Alignment
from peaksift.core.calibration import MassCalibration
from peaksift.core.peaks import Peaks
from peaksift.core.run import Run
from peaksift.io.records import load_record
from peaksift.processing.detect.estimates import Estimates
from peaksift.processing.group.aligned_peaks import AlignedPeaks, pool_peaks
from peaksift.processing.group.grouping import StudyScans
from peaksift.workflow.processes import in_processes


def load_pool(inputs: Any) -> tuple[AlignedPeaks, list[Estimates], Alignment]:
    """The pooled, calibrated peaks, each run's estimates and the alignment, for rule `group`."""
    measured = [load_record(path, Estimates) for path in inputs.estimates]
    alignment = load_record(inputs.alignment, Alignment)
    calibration = load_record(inputs.calibration, MassCalibration, mapped=True)
    peaks = (
        calibration.of_run(index).peaks(load_record(path, Peaks))
        for index, path in enumerate(inputs.peaks)
    )
    return pool_peaks(peaks, alignment, measured), measured, alignment


def load_scans(
    inputs: Any,
    alignment: Alignment,
    measured: Sequence[Estimates],
    fill_ppm: float | str,
    cores: int,
) -> StudyScans:
    """The same rule's calibrated scans, each read when it is asked for."""
    calibration = load_record(inputs.calibration, MassCalibration, mapped=True)

    def load(index: int) -> Run:
        return calibration.of_run(index).run(load_record(inputs.scans[index], Run, mapped=True))

    floors = np.array([run.floor for run in measured])
    given_ppm = None if isinstance(fill_ppm, str) else fill_ppm
    return StudyScans(load, alignment, floors, given_ppm, partial(in_processes, cores))
