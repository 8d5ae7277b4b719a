"""The range of m/z that a run scanned, outside which it says nothing about an ion."""

import math

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.run import Run

BINS_A_UNIT = 10
EDGE_BINS = 50
SAMPLED_POINTS = 20_000


def scanned_range(run: Run) -> tuple[float, float]:
    """The range that the file declares. Where it declares none, that of its points, widened at each
    end by the stretch that holds the outermost 50 masses: little where noise fills the range up to
    a sharp edge, and everything in a run with few ions.
    """
    if not (math.isnan(run.mz_low) or math.isnan(run.mz_high)):
        return run.mz_low, run.mz_high
    sampled = _masses(run.mz[:: len(run.mz) // SAMPLED_POINTS + 1])
    if len(sampled) >= 4 * EDGE_BINS:  # which spares counting the points between the two ends
        outer = (run.mz < sampled[EDGE_BINS] + 1) | (run.mz > sampled[-EDGE_BINS] - 1)
        masses = _masses(run.mz[outer])
    elif len(masses := _masses(run.mz)) < 4 * EDGE_BINS:
        return -math.inf, math.inf
    return 2 * masses[0] - masses[EDGE_BINS], 2 * masses[-1] - masses[-EDGE_BINS]


def _masses(mz: Floats) -> Floats:
    return np.flatnonzero(np.bincount((mz * BINS_A_UNIT).astype(np.int64))) / BINS_A_UNIT
