"""The compounds of all regions, collected as features in seconds of aligned time."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from peaksift.core.arrays import Floats, Singles
from peaksift.core.features import FeatureBounds
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.areas import Integrated
from peaksift.processing.group.consensus.outline import cell_of
from peaksift.processing.group.consensus.clusters import Clusters
from peaksift.processing.group.consensus.compound import Chromatograms, Compound
from peaksift.processing.group.consensus.traces import Grid, Windows
from peaksift.processing.group.grouping import Candidates
from peaksift.processing.group.integration import Integration

CORE = 0.5  # the part of the way from the apex to each bound that a run must last through
FOUND_FLOORS = 5.0  # a shoulder this high counts as found, as a picked peak does


@dataclass
class FeatureList:
    """Grows by a compound at a time. `peaks` is the number of the pool's."""

    clusters: Clusters
    windows: Windows
    grid: Grid
    peaks: int
    _main: list[int] = field(default_factory=list)
    _owned: list[list[int]] = field(default_factory=list)
    _times: list[Singles] = field(default_factory=list)
    _places: list[tuple[float, float, float]] = field(default_factory=list)
    _areas: list[Floats] = field(default_factory=list)
    _found: list[np.ndarray] = field(default_factory=list)
    _flags: list[int] = field(default_factory=list)
    _curves: dict[int, Singles] = field(default_factory=dict)

    @staticmethod
    def empty(peaks: int, runs: int, estimates: dict[str, Any]) -> Candidates:
        """The outcome of a study with no feature."""
        boxes = FeatureBounds((), *np.empty((6, 0)))
        return Candidates(boxes, np.full(peaks, -1), estimates, Integration.none(runs))

    def add(
        self, one: Compound, result: Integrated, flags: int, first: int, traces: Chromatograms
    ) -> None:
        """Add a compound of the region that starts at the cell `first`."""
        found = one.picked | (
            (one.host is not None) & (result.height >= FOUND_FLOORS * traces.floor)
        )
        step, start = self.grid.step, self.grid.start + first * self.grid.step
        times, area, place = _in_seconds(traces, *result[:4], found, start, step)
        if result.curves is not None:
            curves = result.curves.astype(np.float32)
            curves[..., 1] = start + step * curves[..., 1]
            curves[..., 2:4] += np.log(step)
            self._curves[len(self._main)] = curves
        self._main.append((one.host or one).clusters[0])
        self._owned.append(one.clusters)
        self._times.append(times)
        self._places.append(place)
        self._areas.append(area)
        self._found.append(found)
        self._flags.append(flags)

    def candidates(self, estimates: dict[str, Any]) -> Candidates:
        """All features so far."""
        runs = len(self.grid.seconds)
        if not self._main:
            return self.empty(self.peaks, runs, estimates)
        main, extents = np.array(self._main), self.clusters.extents
        masses = extents.mz[main], self.windows.low[main], self.windows.high[main]
        boxes = FeatureBounds((), *masses, *np.array(self._places).T.copy())
        feature_of_cluster, feature = np.full(len(extents), -1), np.empty(self.peaks, np.int64)
        sizes = [len(owned) for owned in self._owned]
        owned = [cluster for clusters in self._owned for cluster in clusters]
        feature_of_cluster[owned] = np.repeat(np.arange(len(main)), sizes)
        feature[self.clusters.peaks] = np.repeat(feature_of_cluster, extents.support)
        curves = list(self._curves.values())
        integration = Integration(
            np.stack(self._times, axis=1),
            np.column_stack(self._areas),
            np.column_stack(self._found),
            np.array(self._flags),
            self.windows.crowded[main],
            np.array(list(self._curves), np.int64),
            np.stack(curves, axis=1) if curves else Integration.none(runs).curves,
        )
        return Candidates(boxes, feature, estimates, integration)


@kernel
def _in_seconds(
    traces: Chromatograms,
    apex: Floats,
    start: Floats,
    stop: Floats,
    area: Floats,
    found: np.ndarray,
    origin: float,
    step: float,
) -> tuple[Singles, Floats, tuple[float, float, float]]:
    """Each run's apex and bounds, its area (NaN if not measured), and the usual apex and bounds."""
    runs, size = traces.raw.shape
    times, area = np.empty((runs, 3), np.float32), area.copy()
    for run in range(runs):
        for k, cell in enumerate((apex[run], start[run], stop[run])):
            times[run, k] = origin + step * cell
        early = cell_of(apex[run] - CORE * (apex[run] - start[run]), size)
        late = cell_of(apex[run] + CORE * (stop[run] - apex[run]), size)
        lasted = traces.seconds[run, early] > 0 and traces.seconds[run, late] > 0
        if not (found[run] or (lasted and traces.scanned[run])):
            area[run] = np.nan
    rows = np.flatnonzero(found) if found.any() else np.arange(runs)
    middle = origin + step * np.median(apex[rows])
    before, after = np.median((apex - start)[rows]), np.median((stop - apex)[rows])
    return times, area, (middle, middle - step * before, middle + step * after)
