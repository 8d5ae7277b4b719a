"""The map between each run's own times and the study's common time."""

from dataclasses import dataclass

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
    """The warps of all runs, end to end. Runs are in order of their sample names."""

    offsets: Ints
    raw: Floats
    aligned: Floats

    @classmethod
    def of(cls, warps: list[Warp]) -> "Alignment":
        """Join one warp a run."""
        return cls(
            np.cumsum([0, *(len(warp.raw) for warp in warps)]),
            np.concatenate([warp.raw for warp in warps]),
            np.concatenate([warp.aligned for warp in warps]),
        )

    def warp(self, run: int) -> Warp:
        """The warp of one run."""
        scans = slice(self.offsets[run], self.offsets[run + 1])
        return Warp(self.raw[scans], self.aligned[scans])
