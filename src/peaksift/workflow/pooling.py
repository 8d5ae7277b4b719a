"""The files that both ways of making features read."""

from typing import Any

from peaksift.core.alignment import Alignment
from peaksift.core.calibration import MassCalibration
from peaksift.core.peaks import Peaks
from peaksift.io.records import load_record
from peaksift.processing.detect.estimates import Estimates
from peaksift.processing.group.aligned_peaks import AlignedPeaks, pool_peaks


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
