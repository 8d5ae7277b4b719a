"""A sign that a peak overloaded the detector, besides a flat top: its m/z moves with its height."""

import math

from peaksift.core.arrays import Floats
from peaksift.core.kernel import kernel

TOP = 0.7  # of the height
FLANK = 0.25
HIGH = 100.0  # times a clear point: no detector is overloaded by less
MOVED_PPM = 10.0
MOVED_SHARE = 0.45  # of the tolerance, a third of which may be one of a TOF's bins
SIGMAS = 5.0


@kernel
def mass_follows_height(raw: Floats, masses: Floats, clear: float, ppm: float) -> bool:
    """Whether the top's m/z lies well off that of both flanks.

    Points under `clear` are ignored, and `ppm` is the tolerance that holds a weak point.
    """
    apex = raw.argmax()
    height = raw[apex]
    if height < HIGH * clear:
        return False
    top, _ = _mean_mass(raw, masses, TOP * height, math.inf)
    lowest = max(clear, 0.01 * height)
    moves = 0
    for side in (slice(0, apex), slice(apex, len(raw))):
        flank, error = _mean_mass(raw[side], masses[side], lowest, FLANK * height)
        if abs(top - flank) > max(max(MOVED_PPM, MOVED_SHARE * ppm) * 1e-6 * top, SIGMAS * error):
            moves += 1 if top > flank else -1
    return abs(moves) == 2


@kernel
def _mean_mass(raw: Floats, masses: Floats, low: float, high: float) -> tuple[float, float]:
    """The mean m/z of the points with intensities in a range, and its standard error."""
    count, total, squares, origin = 0, 0.0, 0.0, 0.0
    for i in range(len(raw)):
        if low <= raw[i] <= high:
            origin = masses[i] if count == 0 else origin
            count, total = count + 1, total + masses[i] - origin
            squares += (masses[i] - origin) ** 2
    if count == 0:
        return math.nan, math.nan
    variance = max(squares - total * total / count, 0.0) / max(count - 1, 1)
    return origin + total / count, math.sqrt(variance / count)
