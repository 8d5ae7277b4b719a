"""What the `consensus` method decided about every feature in every run."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints, Singles

CURVES = (3, 6)  # a feature's own and its two neighbours', each a height, an apex and a shape


@dataclass(frozen=True)
class Integration:
    """`times[r, f]` are the aligned apex, start and end of feature `f` in run `r`.

    `area` is NaN where the run did not measure it, and `found` false where it was a gap. `flags`
    are sums of `Flag`. The features `overlapping` share their signal by the fitted `curves`, which
    are in aligned seconds.
    """

    times: Singles
    area: Floats
    found: Flags
    flags: Ints
    overlapping: Ints
    curves: Singles

    @classmethod
    def none(cls, runs: int) -> "Integration":
        """The record with no feature, as for the methods that leave the areas to measuring."""
        return cls(
            np.empty((runs, 0, 3), np.float32),
            np.empty((runs, 0)),
            np.empty((runs, 0), bool),
            np.empty(0, np.int64),
            np.empty(0, np.int64),
            np.empty((runs, 0, *CURVES), np.float32),
        )

    def __len__(self) -> int:
        return len(self.flags)

    def take(self, rows: Ints) -> "Integration":
        """The features at `rows`."""
        number = np.full(len(self), -1)
        number[rows] = np.arange(len(rows))
        kept = number[self.overlapping] >= 0
        return Integration(
            self.times[:, rows],
            self.area[:, rows],
            self.found[:, rows],
            self.flags[rows],
            number[self.overlapping[kept]],
            self.curves[:, kept],
        )
