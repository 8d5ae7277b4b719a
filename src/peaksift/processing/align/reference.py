"""The run that the others are compared with, and the common time."""

from collections.abc import Sequence

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.processing.align.curve import Drift, rising_warp
from peaksift.processing.align.pairs import mz_neighbours, pick_landmarks
from peaksift.processing.align.runs import StudyRun

_PER_STRETCH = 15  # few landmarks a run, as those of all runs are held at once
_GRID_POINTS = 500  # several to each knot of the most detailed drift


def choose_reference(candidates: Sequence[StudyRun]) -> StudyRun:
    """The run whose strong ions are most often strong in the others; of equals, the first name."""
    landmarks = [pick_landmarks(run.peaks(), _PER_STRETCH) for run in candidates]
    tolerance_ppm = float(np.median([marks.same_ion_ppm for marks in landmarks]))
    ions = [_distinct(marks.mz, tolerance_ppm) for marks in landmarks]
    pooled = np.sort(np.concatenate(ions))

    def rank(index: int) -> tuple[int, int, str]:
        start, stop = mz_neighbours(ions[index], pooled, tolerance_ppm)
        shared = int(np.minimum(stop - start - 1, len(candidates) - 1).sum())
        return -shared, -len(ions[index]), candidates[index].name

    return candidates[min(range(len(candidates)), key=rank)]


def _distinct(ordered_mz: Floats, tolerance_ppm: float) -> Floats:
    """Each m/z once, so that a background ion cut into many peaks counts as one."""
    start, _ = mz_neighbours(ordered_mz, ordered_mz, tolerance_ppm)
    return ordered_mz[start == np.arange(len(ordered_mz))]


def to_median_time(reference: StudyRun, runs: Sequence[tuple[StudyRun, Drift]]) -> Drift:
    """The shift from the reference's time to the median time at which the runs show an ion.

    The common time is then typical of the study even if the reference drifted.
    """
    grid = np.linspace(reference.times[0], reference.times[-1], _GRID_POINTS)
    own = [rising_warp(run.times, drift.at(run.times)).to_raw(grid) for run, drift in runs]
    return Drift(grid, np.median(own, axis=0) - grid, {})
