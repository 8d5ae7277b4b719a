"""Another tool's features, once read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.features import FeatureBounds

COORDINATES = ("mz", "mz_min", "mz_max", "rt", "rt_min", "rt_max")


@dataclass(frozen=True)
class ImportedPeaks:
    """The peaks that a table lists, in seconds; NaN where it gives no value.

    `feature` indexes the table's features and `sample` its samples. A run may have several peaks
    in a feature, or none. `own_times` says that the times are known to be the run's own; if not,
    the other tool may have aligned them.
    """

    feature: Ints
    sample: Ints
    mz: Floats
    mz_min: Floats
    mz_max: Floats
    rt: Floats
    rt_min: Floats
    rt_max: Floats
    filled: Flags
    own_times: bool

    def __len__(self) -> int:
        return len(self.feature)


@dataclass(frozen=True)
class FeatureTable:
    """Features in the table's order, with times in seconds and NaN for whatever it lacks.

    `values` and `detected` are features x samples. `time_unit` is the unit that the times were
    read in. With `spans_apexes`, the bounds span the centres of a feature's peaks and not the
    peaks. `scores` holds `probability` and the metrics.
    """

    source: str
    format: str
    boxes: FeatureBounds
    samples: tuple[str, ...]
    values: Floats
    detected: Flags
    time_unit: str
    spans_apexes: bool = False
    scores: Mapping[str, Floats | Flags] = field(default_factory=dict)
    peaks: ImportedPeaks | None = None

    def take(self, rows: Ints) -> "FeatureTable":
        """The features at `rows`, without the peaks."""
        return replace(
            self,
            boxes=self.boxes.take(rows),
            values=self.values[rows],
            detected=self.detected[rows],
            scores={name: column[rows] for name, column in self.scores.items()},
            peaks=None,
        )
