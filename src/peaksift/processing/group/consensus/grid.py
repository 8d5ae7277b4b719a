"""The grid of aligned time on which all runs' traces lie."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.alignment import Alignment
from peaksift.core.arrays import Floats, Ints

CELLS_A_WIDTH = 6  # of a usual peak at half height; but a cell is at least half a scan


@dataclass(frozen=True)
class Grid:
    """Cell `g` is centred on the aligned time `start + g * step`.

    `seconds[r, g]` is how much of run `r`'s own time it holds: 0 before and after the run.
    `scan` is the usual time between scans, in cells.
    """

    start: float
    step: float
    seconds: Floats
    scan: float

    @classmethod
    def of(cls, alignment: Alignment, usual_width: float) -> "Grid":
        """A grid over all runs, fine enough for peaks of this width."""
        warps = [alignment.warp(run) for run in range(len(alignment.offsets) - 1)]
        scans = [np.ptp(w.raw) / (len(w.raw) - 1) for w in warps if len(w.raw) > 1]
        scan = float(np.median(scans))
        step, start = max(usual_width / CELLS_A_WIDTH, scan / 2), float(alignment.aligned.min())
        edges = start + step * (np.arange(int(np.ptp(alignment.aligned) / step) + 3) - 0.5)
        seconds = np.zeros((len(warps), len(edges) - 1))
        for row, warp in zip(seconds, warps, strict=True):
            if len(warp.raw):
                row[:] = np.diff(np.clip(warp.to_raw(edges), warp.raw[0], warp.raw[-1]))
        return cls(start, step, seconds, scan / step)

    def cell(self, times: Floats) -> Floats:
        """Aligned times as positions on the grid."""
        return (times - self.start) / self.step

    def spans(self, start: Floats, stop: Floats) -> tuple[Ints, Ints]:
        """The first cell of each stretch of time, and the one after its last."""
        size = self.seconds.shape[1]
        first = np.clip(self.cell(start), 0, size - 1).astype(np.int64)
        return first, np.clip(self.cell(stop).astype(np.int64) + 2, first + 1, size)
