"""The map between each run's own times and the study's common time."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from peaksift.core.arrays import Floats, Ints


@dataclass(frozen=True)
class Warp:
    """A strictly rising map from a run's scan times to aligned times.

    Beyond the first and last scan the shift stays what it is there.
    """

    raw: Floats
    aligned: Floats

    def to_aligned(self, times: Floats) -> Floats:
        """Aligned times for the run's own."""
        return _shifted(times, self.raw, self.aligned)

    def to_raw(self, times: Floats) -> Floats:
        """The run's own times for aligned ones."""
        return _shifted(times, self.aligned, self.raw)


def _shifted(times: Floats, source: Floats, target: Floats) -> Floats:
    return times + np.interp(times, source, target - source) if len(source) else times


@dataclass(frozen=True)
class Alignment:
    """The warps of all runs, end to end. Runs are in order of their sample names.

    `uncertainty_seconds` is, for each run, how much further than usual its peaks may lie from their
    aligned times, either way: 0 unless it could not be aligned by its own peaks.
    """

    offsets: Ints
    raw: Floats
    aligned: Floats
    uncertainty_seconds: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        """No run is uncertain where that is not given, as in the results of earlier versions."""
        if not len(self.uncertainty_seconds):
            object.__setattr__(self, "uncertainty_seconds", np.zeros(len(self.offsets) - 1))

    @classmethod
    def of(cls, warps: list[Warp], uncertainty_seconds: Sequence[float] = ()) -> "Alignment":
        """Join one warp a run."""
        return cls(
            np.cumsum([0, *(len(warp.raw) for warp in warps)]),
            np.concatenate([warp.raw for warp in warps]),
            np.concatenate([warp.aligned for warp in warps]),
            np.array(uncertainty_seconds, float),
        )

    def warp(self, run: int) -> Warp:
        """The warp of one run."""
        scans = slice(self.offsets[run], self.offsets[run + 1])
        return Warp(self.raw[scans], self.aligned[scans])
