"""The compounds of all regions, collected as features in seconds of aligned time."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints, Singles
from peaksift.core.features import FeatureBounds
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.areas import Chain
from peaksift.processing.group.consensus.clusters import Clusters
from peaksift.processing.group.consensus.compound import Chromatograms, cell_of, median
from peaksift.processing.group.consensus.windows import Windows
from peaksift.processing.group.grouping import Candidates
from peaksift.processing.group.integration import Integration

CORE = 0.5  # the part of the way from the apex to each bound that a run must last through
TELLING_NEIGHBOUR = 0.1  # of a compound's area: its 13C ion must have that neighbour too
FOUND_FLOORS = 5.0  # a shoulder this high counts as found, as a picked peak does


@dataclass(slots=True)
class Feature:
    """`times`, `area` and `found` are as in `Integration`; `place` is its usual apex and bounds.

    `cluster` gives its m/z. `neighbours` are the seconds to the compounds before and after it that
    overlap it much, or NaN.
    """

    cluster: int
    times: Singles
    area: Floats
    found: Flags
    place: tuple[float, float, float]
    flags: int
    curves: Singles | None = None
    neighbours: tuple[float, float] = (math.nan, math.nan)


@dataclass
class FeatureList:
    """`of_cluster` is the feature that each cluster has become a part of, or -1."""

    of_cluster: Ints
    features: list[Feature] = field(default_factory=list)

    @classmethod
    def empty(cls, clusters: int) -> "FeatureList":
        """The list before any of so many clusters is decided on."""
        return cls(np.full(clusters, -1))

    @classmethod
    def joined(cls, parts: list["FeatureList"], region_of_cluster: Ints) -> "FeatureList":
        """The features of lists that have no region in common, in order of region."""
        features = [feature for part in parts for feature in part.features]
        order = np.argsort(region_of_cluster[[one.cluster for one in features]], kind="stable")
        numbers, of_cluster = np.argsort(order), np.full(len(region_of_cluster), -1)
        for part in parts:
            of_cluster[part.of_cluster >= 0] = numbers[part.of_cluster[part.of_cluster >= 0]]
            numbers = numbers[len(part.features) :]
        return cls(of_cluster, [features[row] for row in order])

    def candidates(
        self, clusters: Clusters, windows: Windows, runs: int, estimates: dict[str, Any]
    ) -> Candidates:
        """What grouping hands on."""
        feature_of_peak = np.empty(len(clusters.peaks), np.int64)
        feature_of_peak[clusters.peaks] = np.repeat(self.of_cluster, clusters.extents.support)
        if not self.features:
            none = FeatureBounds((), *np.empty((6, 0)))
            return Candidates(none, feature_of_peak, estimates, Integration.none(runs))

        def column(name: str) -> list[Any]:
            return [getattr(feature, name) for feature in self.features]

        main = np.array(column("cluster"))
        masses = clusters.extents.mz[main], windows.lowest[main], windows.highest[main]
        boxes = FeatureBounds((), *masses, *np.array(column("place")).T.copy())
        curves = {row: one for row, one in enumerate(column("curves")) if one is not None}
        times, area, found = (np.stack(column(name), axis=1) for name in ("times", "area", "found"))
        integration = Integration(
            times,
            area,
            found,
            np.array(column("flags")),
            np.array(list(curves), np.int64),
            np.stack(list(curves.values()), axis=1) if curves else Integration.none(runs).curves,
        )
        return Candidates(boxes, feature_of_peak, estimates, integration)


def overlaps_in_seconds(
    chains: list[Chain], peaks: np.ndarray, origin: float, step: float
) -> dict[int, tuple[Singles, tuple[float, float]]]:
    """The `curves` and `neighbours` of the compounds in these chains, by their rows of `peaks`."""
    overlaps = {}
    for members, curves in chains:
        # A compound at the chain's end has a neighbour of height 0.
        padded = np.concatenate([curves, 0 * curves[:, :1]], axis=1, dtype=np.float32)
        padded[..., 1] = origin + step * padded[..., 1]
        padded[..., 2:4] += math.log(step)
        areas = np.append(peaks["area"][members].sum(axis=1), 0.0)
        gaps = [math.nan, *(np.diff(peaks["apex"][members].mean(axis=1)) * step), math.nan]
        for i, member in enumerate(members.tolist()):
            least = TELLING_NEIGHBOUR * areas[i]
            before = gaps[i] if areas[i - 1] >= least else math.nan
            after = gaps[i + 1] if areas[i + 1] >= least else math.nan
            overlaps[member] = padded[:, [i, i - 1, i + 1]], (before, after)
    return overlaps


@kernel
def in_seconds(
    peaks: np.ndarray, picked: Floats, traces: Chromatograms, origin: float, step: float
) -> tuple[Singles, Floats, Flags, tuple[float, float, float]]:
    """A compound's `times`, `area`, `found` and `place`. Its region begins at `origin`."""
    runs, size = traces.raw.shape
    times, area, found = np.empty((runs, 3), np.float32), np.empty(runs), np.empty(runs, np.bool_)
    usual, shoulder = np.full((3, runs), np.nan), picked.max() == 0
    for run in range(runs):
        apex, start, stop = peaks[run]["apex"], peaks[run]["start"], peaks[run]["stop"]
        for k, cell in enumerate((apex, start, stop)):
            times[run, k] = origin + step * cell
        high = peaks[run]["height"] >= FOUND_FLOORS * traces.floor[run]
        found[run] = picked[run] > 0 or (shoulder and high)
        early = traces.seconds[run, cell_of(apex - CORE * (apex - start), size)]
        late = traces.seconds[run, cell_of(apex + CORE * (stop - apex), size)]
        measured = found[run] or (early > 0 and late > 0 and traces.scanned[run])
        area[run] = peaks[run]["area"] if measured else np.nan
        if found[run]:
            usual[0, run], usual[1, run], usual[2, run] = apex, apex - start, stop - apex
    middle = origin + step * median(usual[0])
    return (
        times,
        area,
        found,
        (middle, middle - step * median(usual[1]), middle + step * median(usual[2])),
    )
