"""The range of m/z that a run scanned, outside which it says nothing about an ion."""

import math

import numpy as np

from peaksift.core.run import Run

BINS_A_UNIT = 10
EDGE_BINS = 50


def scanned_range(run: Run) -> tuple[float, float]:
    """The range that the file declares. Where it declares none, that of its points, widened at each
    end by the stretch that holds the outermost 50 masses: little where noise fills the range up to
    a sharp edge, and everything in a run with few ions.
    """
    if not (math.isnan(run.mz_low) or math.isnan(run.mz_high)):
        return run.mz_low, run.mz_high
    masses = np.flatnonzero(np.bincount((run.mz * BINS_A_UNIT).astype(np.int64))) / BINS_A_UNIT
    if len(masses) < 4 * EDGE_BINS:
        return -math.inf, math.inf
    return 2 * masses[0] - masses[EDGE_BINS], 2 * masses[-1] - masses[-EDGE_BINS]
