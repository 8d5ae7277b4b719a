"""What is needed of a run to give its MS2 scans to features."""

from dataclasses import dataclass

from peaksift.core.arrays import Floats, Ints
from peaksift.core.calibration import MassCorrection
from peaksift.core.run import Fragments, Run


@dataclass(frozen=True)
class RunPeaks:
    """Each feature's row and calibrated m/z, and its peak in one run, in that run's time."""

    row: Ints
    mz: Floats
    rt: Floats
    rt_min: Floats
    rt_max: Floats
    height: Floats


@dataclass(frozen=True)
class DdaRun:
    """A run that has DDA scans, as measured, with its calibration and its features' peaks."""

    sample: str
    fragments: Fragments
    scans: Run
    correction: MassCorrection
    peaks: RunPeaks
