"""The spectra of one LC-MS run."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from peaksift.core.arrays import Floats, Ints, Singles

if TYPE_CHECKING:
    from peaksift.core.lookup import Points

SHORTEST_SECONDS = 5.0


@dataclass(frozen=True)
class Run:
    """The cleaned MS1 centroids of one polarity.

    Scan `i` was taken at `times[i]` seconds and holds the points `offsets[i]:offsets[i + 1]`.
    Times rise strictly, as does m/z within a scan; intensities are finite and above zero.
    `polarity` is `positive`, `negative` or `unknown`.
    """

    times: Floats
    offsets: Ints
    mz: Floats
    intensity: Singles
    polarity: str = "unknown"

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
    """The MS2 spectra of a run, laid out like a `Run`. A charge of 0 is one not stated."""

    times: Floats
    precursor_mz: Floats
    charge: Ints
    offsets: Ints
    mz: Floats
    intensity: Singles
