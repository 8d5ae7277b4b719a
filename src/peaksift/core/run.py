"""The spectra of one LC-MS run."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints, Singles

if TYPE_CHECKING:
    from peaksift.core.lookup import Points

SHORTEST_SECONDS = 5.0


@dataclass(frozen=True)
class Run:
    """The cleaned MS1 centroids of one polarity.

    Scan `i` was taken at `times[i]` seconds and holds the points `offsets[i]:offsets[i + 1]`.
    Times rise strictly, as does m/z within a scan; intensities are finite and above zero.
    `polarity` is `positive`, `negative` or `unknown`. `mz_low` and `mz_high` are the m/z range
    that was scanned, or NaN where the file declares none. `from_profile` says that peaksift
    did the centroiding.
    """

    times: Floats
    offsets: Ints
    mz: Floats
    intensity: Singles
    polarity: str = "unknown"
    mz_low: float = math.nan
    mz_high: float = math.nan
    from_profile: bool = False

    @property
    def scan_of_point(self) -> Ints:
        """The scan number of every point."""
        return np.repeat(np.arange(len(self.times)), np.diff(self.offsets))

    @property
    def is_too_short(self) -> bool:
        """Whether it could not show even the narrowest peak with a baseline either side."""
        return len(self.times) < 2 or self.times[-1] - self.times[0] < SHORTEST_SECONDS

    @cached_property
    def points(self) -> "Points":
        """The points with an index of their m/z, as kernels take them."""
        from peaksift.core.lookup import indexed  # it imports numba

        return indexed(self.offsets, self.mz, self.intensity)

    @property
    def scan_seconds(self) -> float:
        """The mean time between scans; 1 for a run too short to have one."""
        if len(self.times) < 2:
            return 1.0
        return float(self.times[-1] - self.times[0]) / (len(self.times) - 1)


@dataclass(frozen=True)
class Fragments:
    """The MS2 spectra of a run, laid out like a `Run`. A charge of 0 is one not stated.

    The isolation window's edges are m/z; they and the collision energy (in the instrument's own
    unit) are NaN where unstated. `is_dia` marks the spectra of many precursors at once.
    """

    times: Floats
    precursor_mz: Floats
    charge: Ints
    offsets: Ints
    mz: Floats
    intensity: Singles
    isolation_low: Floats = field(default_factory=lambda: np.empty(0))
    isolation_high: Floats = field(default_factory=lambda: np.empty(0))
    collision_energy: Floats = field(default_factory=lambda: np.empty(0))
    is_dia: Flags = field(default_factory=lambda: np.empty(0, np.bool_))

    def __post_init__(self) -> None:
        """What is not given, as in the results of earlier versions, is unstated."""
        unstated = dict.fromkeys(("isolation_low", "isolation_high", "collision_energy"), np.nan)
        for name, value in (unstated | {"is_dia": False}).items():
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.full(len(self.times), value))
