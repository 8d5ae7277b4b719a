"""What grouping hands to measurement."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from peaksift.core.alignment import Alignment
from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.features import FeatureBounds
from peaksift.core.run import Run
from peaksift.io.feature_tables.imported import ImportedPeaks
from peaksift.processing.group.integration import Integration

InParts = Callable[[Callable[[int, int], Any]], list[Any]]


def in_one_part(work: Callable[[int, int], Any]) -> list[Any]:
    """All the work as part 0 of 1."""
    return [work(0, 1)]


@dataclass(frozen=True)
class StudyScans:
    """The runs' calibrated scans, loaded by number when they are needed, and how to read them.

    `in_parts(work)` gives `work(part, parts)` for each of as many parts as it can do at once.
    """

    load: Callable[[int], Run]
    alignment: Alignment
    floors: Floats
    fill_ppm: float | None
    in_parts: InParts = in_one_part


@dataclass(frozen=True)
class Members:
    """The feature of every picked peak (-1 for none), run after run, and how to measure them.

    With `consensus`, every run is integrated anew within its feature's bounds; otherwise picked
    peaks keep their own boxes and areas, and only gaps are filled. `before` and `after` are the
    features that a feature shares a valley with, or -1; `fixed` marks bounds that must not move.
    """

    offsets: Ints
    feature: Ints
    consensus: bool
    before: Ints
    after: Ints
    fixed: Flags
    offset_ppm: Floats
    point_ppm: float
    half_width: float

    def of_run(self, run: int) -> Ints:
        """The feature of each peak of one run."""
        return np.array(self.feature[self.offsets[run] : self.offsets[run + 1]])


@dataclass(frozen=True)
class Grouping:
    """Features, their peaks, and the values that `auto` settings took."""

    boxes: FeatureBounds
    members: Members
    estimates: dict[str, Any]
    integration: Integration


@dataclass(frozen=True)
class Candidates:
    """A method's features, in any order, and the feature of each pooled peak."""

    boxes: FeatureBounds
    feature: Ints
    estimates: dict[str, Any]
    integration: Integration


def no_imported_peaks() -> ImportedPeaks:
    """The record of a study in which no other tool's peaks are measured."""
    indexes, values = np.empty(0, np.int64), np.empty(0)
    places = dict.fromkeys(("mz", "mz_min", "mz_max", "rt", "rt_min", "rt_max"), values)
    return ImportedPeaks(indexes, indexes, filled=np.empty(0, bool), own_times=True, **places)
