"""What the report shows of each run."""

from dataclasses import dataclass

from peaksift.core.arrays import Floats, Ints

CURVE_POINTS = 240


@dataclass(frozen=True)
class RunQuality:
    """A row a run, in the sheet's order.

    `times` (the run's own seconds), `total_ions` and `shift_seconds` (aligned minus own time)
    are curves of `CURVE_POINTS`. The mass error is the median and the robust standard deviation
    of picked peaks' m/z about their features' m/z; NaN for a run with no such peak.
    """

    samples: tuple[str, ...]
    times: Floats
    total_ions: Floats
    shift_seconds: Floats
    peaks: Ints
    mass_error_ppm: Floats
    mass_spread_ppm: Floats
