"""A peak's m/z, which an overloaded detector misreads at the peak's top."""

import math
from typing import NamedTuple

from peaksift.core.arrays import Floats
from peaksift.core.kernel import kernel

FLANK_TOP = 0.3  # of the height: the highest point that counts as flank
FLANK_POINTS = 4  # the lowest clear ones of each side
MOVED = 0.3  # of the tolerance: how far the mean must lie from both flanks
LEAST_MOVE_PPM = 3.0  # an Orbitrap's weak points stray so far, and its top is then the better


class PeakMass(NamedTuple):
    """The m/z of a peak, and the range of all its points."""

    mz: float
    mz_min: float
    mz_max: float


@kernel
def peak_mass(raw: Floats, masses: Floats, clear: float, reach: float) -> PeakMass:
    """The intensity-weighted mean m/z of a peak's scans, unless its top has moved off its flanks.

    Then the flanks give the m/z. Their points must reach `clear`, as weaker ones scatter or belong
    to a background. `reach` is the tolerance in m/z. An empty scan has intensity 0.
    """
    total = moment = 0.0
    low, high, top = math.inf, -math.inf, 0
    for i in range(len(raw)):
        if raw[i] > 0:
            total += raw[i]
            moment += raw[i] * masses[i]
            low, high = min(low, masses[i]), max(high, masses[i])
            top = i if raw[i] > raw[top] else top
    mean = min(max(moment / total, low), high)
    before = _flank_mz(raw, masses, 0, top, 1, clear)
    after = _flank_mz(raw, masses, len(raw) - 1, top, -1, clear)
    least = max(MOVED * reach, LEAST_MOVE_PPM * 1e-6 * mean)
    if math.isnan(before) or math.isnan(after):
        # A neighbour of nearly the same m/z can draw one flank aside, but not out of reach.
        before = after = after if math.isnan(before) else before
        least = reach
    moved = (mean - before > least and mean - after > least) or (
        before - mean > least and after - mean > least
    )
    return PeakMass((before + after) / 2 if moved else mean, low, high)


@kernel
def _flank_mz(raw: Floats, masses: Floats, end: int, top: int, step: int, clear: float) -> float:
    """The median m/z of the first clear points from a peak's `end` inward; NaN if it has none."""
    total, count, low, high = 0.0, 0, math.inf, -math.inf
    for i in range(end, top, step):
        if raw[i] > FLANK_TOP * raw[top] or count == FLANK_POINTS:
            break
        if raw[i] >= clear and raw[i] > 0:
            total += masses[i]
            low, high = min(low, masses[i]), max(high, masses[i])
            count += 1
    if count > 2:  # of three or four, the median is the mean without the extremes
        return (total - low - high) / (count - 2)
    return total / count if count else math.nan
