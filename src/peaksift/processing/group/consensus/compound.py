"""A region's traces, and a compound on them. Times and widths are in cells of the region."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Flags, Floats


class Chromatograms(NamedTuple):
    """One region, a row a run.

    `seconds` is the run's own time in each cell, `floor` its detection floor and `slack` how far
    its alignment may be off. `scan` is the time between scans, `usual` the study's usual width at
    half height, and `tolerance` how far an apex usually lies from its feature's.
    """

    raw: Floats
    smooth: Floats
    seconds: Floats
    scanned: Flags
    floor: Floats
    slack: Floats
    scan: float
    usual: float
    tolerance: float


class Outline(NamedTuple):
    """How far before and after its apex a compound falls to half its height, and ends."""

    half_before: float
    half_after: float
    before: float
    after: float

    @property
    def width(self) -> float:
        """The width at half height."""
        return self.half_before + self.half_after


NO_OUTLINE = Outline(0.0, 0.0, 0.0, 0.0)


@dataclass(eq=False)
class Compound:
    """`apex` and `height` are those of its picked peaks: NaN and 0 in a run that has none.

    `home` is its usual time and `width` that of its picked peaks. `position` is where it lies in
    every run, once that is decided. `clusters` are those that it was made of, the main one first.
    A shoulder has none, but a `host` on whose flank it was found.
    """

    clusters: list[int]
    apex: Floats
    height: Floats
    home: float
    width: float
    sure: bool
    common: bool
    moved: bool = False
    host: "Compound | None" = None
    outline: Outline = NO_OUTLINE
    position: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def picked(self) -> Flags:
        """The runs that have a peak for it."""
        return self.height > 0

    def take_peaks(self, other: "Compound", runs: Flags) -> None:
        """Have the other's peaks in these runs."""
        self.apex = np.where(runs, other.apex, self.apex)
        self.height = np.where(runs, other.height, self.height)
