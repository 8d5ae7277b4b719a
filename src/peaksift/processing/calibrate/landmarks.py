"""The ions by which a run's masses are compared with others'."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.calibration import MassCorrection, ScanErrors
from peaksift.core.peaks import Peaks

# The highest peaks are taken from each cell of m/z and time, so that a curve has support all along.
MZ_CELLS, TIME_CELLS, PER_CELL = 8, 10, 20


@dataclass(frozen=True)
class MassLandmarks:
    """A run's clear peaks and background ions, in order of m/z. Times are the run's own."""

    mz: Floats
    rt: Floats
    is_background: Flags

    def __len__(self) -> int:
        return len(self.mz)

    def take(self, rows: Ints | Flags) -> "MassLandmarks":
        """The landmarks at `rows`."""
        return MassLandmarks(self.mz[rows], self.rt[rows], self.is_background[rows])

    def corrected(self, correction: MassCorrection) -> "MassLandmarks":
        """The landmarks with their error taken off, in the same order."""
        return MassLandmarks(correction.mz(self.mz, self.rt), self.rt, self.is_background)


def pick_landmarks(peaks: Peaks, errors: ScanErrors) -> MassLandmarks:
    """The landmarks of a run, with the error of single scans taken off."""
    best = errors.correction.peaks(_highest_of_cells(peaks.clear()))
    mz, rt = np.append(best.mz, errors.background_mz), np.append(best.rt, errors.background_rt)
    return MassLandmarks(mz, rt, np.arange(len(mz)) >= len(best)).take(np.lexsort((rt, mz)))


def _highest_of_cells(peaks: Peaks) -> Peaks:
    if not len(peaks):
        return peaks
    cell = _cells(np.log(peaks.mz), MZ_CELLS) * TIME_CELLS + _cells(peaks.rt, TIME_CELLS)
    order = np.lexsort((peaks.mz, -peaks.height, cell))
    rank = np.arange(len(order)) - np.searchsorted(cell[order], cell[order])
    return peaks.take(order[rank < PER_CELL])


def _cells(values: Floats, count: int) -> Ints:
    return np.searchsorted(np.linspace(values.min(), values.max(), count + 1)[1:-1], values)
