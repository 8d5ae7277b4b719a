"""How the negative ions of a study lie against the positive ones, in time and in mass.

The polarities are calibrated and aligned apart, and may have been measured days apart.
"""

from dataclasses import dataclass

import numpy as np

from peaksift.annotation.ion_groups.calibration import SIGMA_QUANTILE, quantile
from peaksift.core.arrays import Flags, Floats

_FEWEST_PAIRS = 6
_OVER_NEXT_BEST = 2.0  # times as many pairs as at any offset elsewhere
_PAIRS_PER_STRETCH, _MOST_STRETCHES = 40, 20
_DRIFT_WIDTHS = 6.0  # by which a stretch of the run may depart from the overall offset
_FALSE_IN_SIGMAS = 4.0
_LEAST_WIDTHS, _USUAL_WIDTHS = 0.1, 0.25


@dataclass(frozen=True)
class Offsets:
    """Negative minus positive: `seconds` at the positive ions' `times`, and `mass` in ppm.

    The errors are standard deviations, that of time in peak widths. `pairs` is 0 where the offsets
    could not be measured, and are taken as 0.
    """

    pairs: int
    times: Floats
    seconds: Floats
    time_error: float
    mass: float
    mass_error: float

    def seconds_at(self, times: Floats) -> Floats:
        """The offset in time, level beyond the ends."""
        return np.interp(times, self.times, self.seconds)


def measure_offsets(
    rt: Floats, late: Floats, width: Floats, ppm: Floats, mass_error: float
) -> Offsets:
    """From pairs of ions of about one neutral mass, at any distance in time.

    Those of one compound crowd at one distance. `mass_error` is that within a polarity.
    """
    reach = quantile(width, 0.5) if len(width) else 0.0
    overall, count = _densest(late, reach)
    drifting = np.abs(late - overall) <= _DRIFT_WIDTHS * reach
    if count < max(_FEWEST_PAIRS, _OVER_NEXT_BEST * _densest(late[~drifting], reach)[1]):
        return Offsets(0, np.zeros(1), np.zeros(1), _USUAL_WIDTHS, 0.0, 2 * mass_error)
    rows = np.flatnonzero(drifting)[np.argsort(rt[drifting], kind="stable")]
    stretches = min(max(len(rows) // _PAIRS_PER_STRETCH, 1), _MOST_STRETCHES)
    times, seconds = np.zeros(stretches), np.zeros(stretches)
    for k, stretch in enumerate(np.array_split(rows, stretches)):
        times[k], seconds[k] = quantile(rt[stretch], 0.5), _densest(late[stretch], reach)[0]
    widths = (late - np.interp(rt, times, seconds)) / width
    true = np.abs(widths) < 1
    if not true.any():
        true = drifting
    mass = quantile(ppm[true], 0.5)
    ppm_error = _sigma(ppm - mass, true, mass_error)
    true &= np.abs(ppm - mass) <= _FALSE_IN_SIGMAS * ppm_error
    time_error = _sigma(widths, true, _LEAST_WIDTHS)
    return Offsets(int(true.sum()), times, seconds, time_error, mass, ppm_error)


def _densest(values: Floats, reach: float) -> tuple[float, int]:
    """The median of the values in the fullest window of twice `reach`, and their number."""
    if not len(values):
        return 0.0, 0
    ordered = np.sort(values)
    counts = np.searchsorted(ordered, ordered + 2 * reach, "right") - np.arange(len(ordered))
    first = int(counts.argmax())
    return float(ordered[first + counts[first] // 2]), int(counts[first])


def _sigma(errors: Floats, true: Flags, least: float) -> float:
    return max(quantile(np.abs(errors[true]), SIGMA_QUANTILE), least)
