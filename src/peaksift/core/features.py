"""Features, their areas and their short traces."""

from dataclasses import dataclass, fields

import numpy as np

from peaksift.core.arrays import Bytes, Flags, Floats, Ints, Singles

TRACE_POINTS = 64
TRACES_PER_FEATURE = 64


@dataclass(frozen=True)
class FeatureBounds:
    """Where features lie, in aligned seconds. An imported table's unknown bounds are NaN."""

    ids: tuple[str, ...]
    mz: Floats
    mz_min: Floats
    mz_max: Floats
    rt: Floats
    rt_min: Floats
    rt_max: Floats

    def __len__(self) -> int:
        return len(self.mz)

    def take(self, rows: Ints) -> "FeatureBounds":
        """The features at `rows`."""
        ids = tuple(self.ids[row] for row in rows) if self.ids else ()
        return FeatureBounds(ids, *(getattr(self, field.name)[rows] for field in fields(self)[1:]))


@dataclass(frozen=True)
class Areas:
    """Features x samples, samples in the sheet's order.

    NaN is "not measured" and 0 is "looked, no signal". `detected` is true where the value is a
    picked peak's and not a filled gap's.
    """

    features: tuple[str, ...]
    samples: tuple[str, ...]
    values: Floats
    detected: Flags


@dataclass(frozen=True)
class Traces:
    """Each feature's chromatograms, with some context either side of its bounds.

    `levels[f, k]` is the trace of feature `f` in run `samples[sample[f, k]]` at `TRACE_POINTS`
    even steps of aligned time from `start[f]` to `stop[f]`, scaled so that 255 is `top[f, k]`.
    A feature's traces are in falling order of area, and capped at `TRACES_PER_FEATURE`.
    """

    features: tuple[str, ...]
    samples: tuple[str, ...]
    start: Floats
    stop: Floats
    sample: Ints
    top: Singles
    levels: Bytes

    def times(self, feature: int) -> Floats:
        """The aligned time of each point of one feature's traces."""
        return np.linspace(self.start[feature], self.stop[feature], self.levels.shape[-1])

    def intensities(self, feature: int) -> Floats:
        """One feature's traces, a row a run."""
        return self.levels[feature] * (self.top[feature, :, None].astype(np.float64) / 255)
