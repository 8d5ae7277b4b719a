"""The compiled step that calibrates all of a run's points."""

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.core.signal import first_at_least


@kernel
def without_errors(
    offsets: Ints, mz: Floats, ppm_of_scan: Floats, masses: Floats, ppm_at_mass: Floats
) -> Floats:
    """Each m/z less its scan's error, and less one that is straight between the knots `masses`."""
    result = np.empty(len(mz))
    for scan, of_scan in enumerate(ppm_of_scan):
        start, end = offsets[scan], offsets[scan + 1]
        for knot in range(len(masses) + 1):  # the stretch below this knot
            stop = first_at_least(mz, start, end, masses[knot]) if knot < len(masses) else end
            origin = level = slope = 0.0
            if len(masses):
                origin, level = masses[max(knot - 1, 0)], ppm_at_mass[max(knot - 1, 0)]
            if 0 < knot < len(masses):
                slope = (ppm_at_mass[knot] - level) / (masses[knot] - origin)
            read, right = mz[start:stop], result[start:stop]
            for i in range(len(read)):
                right[i] = read[i] / (1 + 1e-6 * (of_scan + (slope * (read[i] - origin) + level)))
            start = stop
    return result
