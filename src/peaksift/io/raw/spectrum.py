"""One spectrum as a file stores it, whatever the format."""

import math
from typing import NamedTuple

import numpy as np

from peaksift.io.raw.faults import damaged


class Scan(NamedTuple):
    """What a file says about a spectrum. Numbers that it does not state are NaN.

    `level` is 0 for what is no mass spectrum, such as UV. `polarity` is `positive`, `negative`
    or `unknown`, and `mode` is `centroid`, `profile` or `unstated`. `source` tells apart the kinds
    of scan that an instrument interleaves, such as Waters' functions, as does `voltage`, the
    compensation voltage of FAIMS or SelexION. `purpose` is empty but for a scan that is marked as
    no full scan, such as `single-ion` or `calibration`.
    """

    level: int
    seconds: float
    polarity: str = "unknown"
    mode: str = "unstated"
    source: str = ""
    window_low: float = math.nan
    window_high: float = math.nan
    precursor_mz: float = math.nan
    charge: int = 0
    mobility: bool = False
    isolation_low: float = math.nan
    isolation_high: float = math.nan
    collision_energy: float = math.nan
    voltage: float = math.nan
    purpose: str = ""


class RawSpectrum(NamedTuple):
    """A scan with its points, in the stored order and number type."""

    scan: Scan
    mz: np.ndarray
    intensity: np.ndarray


NO_POINTS = np.empty(0)


def number(text: str | None, what: str) -> float:
    """A stated number, or NaN where none is stated."""
    if not text or text.isspace():
        return math.nan
    try:
        return float(text)
    except ValueError:
        raise damaged(f"{what} is {text[:40]!r}, which is not a number") from None


def optional_number(text: str | None) -> float:
    """The size of a number that files also give as a ramp or a list; NaN for those."""
    try:
        return abs(float(text or "nan"))
    except ValueError:
        return math.nan


def whole_number(text: str | None, what: str) -> int:
    """A stated count, or 0 where none is stated."""
    value = number(text, what)
    return 0 if math.isnan(value) else int(max(min(value, 2**53), -(2**53)))
