"""From picked peaks to features, a region of one ion's chromatograms at a time."""

import math
from dataclasses import dataclass, replace

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.flags import Flag
from peaksift.core.kernel import kernel
from peaksift.core.progress import counted
from peaksift.processing.group.aligned_peaks import AlignedPeaks
from peaksift.processing.group.consensus.areas import integrate
from peaksift.processing.group.consensus.audit import audit, disagrees_with_isotope
from peaksift.processing.group.consensus.clusters import Clusters, find_clusters, runs_needed
from peaksift.processing.group.consensus.compound import (
    COMPOUND,
    Chromatograms,
    Compounds,
    Scales,
    median_difference,
    prepared,
)
from peaksift.processing.group.consensus.features import (
    Feature,
    FeatureList,
    in_seconds,
    overlaps_in_seconds,
)
from peaksift.processing.group.consensus.grid import Grid
from peaksift.processing.group.consensus.regions import find_regions
from peaksift.processing.group.consensus.selection import confirm, select
from peaksift.processing.group.consensus.shoulders import add_shoulders
from peaksift.processing.group.consensus.traces import TraceReader, Traces
from peaksift.processing.group.consensus.tracking import track
from peaksift.processing.group.consensus.windows import windows_of
from peaksift.processing.group.grouping import Candidates, StudyScans
from peaksift.processing.group.settings import GroupSettings
from peaksift.processing.group.tolerances import Tolerances

PHRASE = "by deciding on each ion's peaks from the traces of all runs"
INTEGRATION_PHRASE = (
    "Every run, with or without a picked peak, was integrated at its own apex, and overlapping "
    "peaks were shared out by their shapes"
)


HEAVIEST_SHARE = 1e-3  # for each unit of m/z: no molecule has more carbon


def group(
    pool: AlignedPeaks,
    class_of_run: Ints,
    tolerances: Tolerances,
    settings: GroupSettings,
    study: StudyScans,
) -> Candidates:
    """The picked peaks propose compounds, and the traces decide."""
    seconds = settings.bandwidth or tolerances.seconds
    estimates = {"bandwidth": seconds} if settings.bandwidth is None else {}
    if settings.mz_bin is None and settings.ppm is None:
        estimates["ppm"] = tolerances.peak_ppm
    clusters = find_clusters(pool, class_of_run, tolerances, settings)
    slack = np.array(study.alignment.uncertainty_seconds)
    regions = find_regions(clusters, tolerances.half_width, float(slack.max()))
    windows = windows_of(pool, clusters, regions, tolerances)
    found = FeatureList.empty(len(clusters))
    if len(regions):
        grid = Grid.of(study.alignment, tolerances.half_width)
        usual, tolerance = tolerances.half_width / grid.step, seconds / grid.step
        by_class = settings.min_fraction is not None or settings.min_samples is not None
        decider = _Decider(
            clusters,
            _proposals(clusters, grid),
            grid.cell(pool.rt[clusters.peaks]),
            pool.strength[clusters.peaks] * study.floors[clusters.run],
            grid,
            Scales(study.floors, slack / grid.step, grid.scan, usual, tolerance),
            tolerance if settings.bandwidth else math.inf,
            (class_of_run, runs_needed(class_of_run, settings)) if by_class else None,
            found,
        )
        families = regions.isotope_families(clusters)

        def decide(part: int, parts: int) -> FeatureList:
            """Only 13C partners depend on each other, so the parts cannot change the result."""
            own = replace(decider, found=FeatureList.empty(len(clusters)))
            wanted = families % parts == part
            taken = regions.take(wanted)
            traces = iter(TraceReader(study, grid, pool, clusters, taken, windows, tolerances))
            for region in counted(range(len(regions)), "ions"):
                if wanted[region]:
                    own.decide(regions.clusters_of(region), next(traces))
            return own.found

        found = FeatureList.joined(study.in_parts(decide), regions.of_clusters(len(clusters)))
    return found.candidates(clusters, windows, len(class_of_run), estimates)


def _proposals(clusters: Clusters, grid: Grid) -> np.ndarray:
    """A row of `COMPOUND` for each cluster."""
    rows = np.zeros(len(clusters), COMPOUND)
    rows["home"] = grid.cell(clusters.extents.rt)
    rows["picked_width"] = np.maximum(clusters.extents.width / grid.step, grid.scan)
    rows["heavy_share"], rows["lighter"] = clusters.heavy_share, clusters.lighter
    rows["sure"], rows["common"] = clusters.sure, clusters.common
    return rows


@dataclass(frozen=True)
class _Decider:
    """Regions come in order of m/z, so that a 13C ion can follow its lighter one.

    `apexes` and `heights` are those of the clusters' peaks, and `reach` is the furthest that a
    compound may move. `classes` are each run's and the peaks needed in each, if the user set that.
    """

    clusters: Clusters
    proposals: np.ndarray
    apexes: Floats
    heights: Floats
    grid: Grid
    scales: Scales
    reach: float
    classes: tuple[Ints, Floats] | None
    found: FeatureList

    def decide(self, clusters: Ints, region: Traces) -> None:
        """Add the features of one region."""
        grid, count = self.grid, len(clusters)
        values = prepared(region.values, grid.seconds, region.first, self.scales)
        traces = Chromatograms._make((*values, region.scanned, *self.scales))
        rows = np.empty(3 * count, COMPOUND)  # each compound may have two shoulders
        picked = self.clusters.offsets, self.clusters.run, self.apexes, self.heights
        features, runs = self.found.of_cluster, len(traces.raw)
        compounds = _proposed(rows, self.proposals, clusters, *picked, features, region.first, runs)
        confirm(compounds, count, traces)
        if count > 1:
            track(compounds, count, traces, self.reach)
        kept = select(compounds, count, traces)
        if not len(kept):
            return
        origin = grid.start + region.first * grid.step
        expected = self._follow_lighter(compounds, kept, origin)
        kept = add_shoulders(compounds, count, kept, expected, traces)
        kept, peaks, chains = integrate(compounds, kept, traces)
        overlaps = overlaps_in_seconds(chains, peaks, origin, grid.step)
        flags = audit(compounds, kept, traces, peaks).tolist()

        numbers = np.full(len(rows) + 1, -1)
        for a, k in enumerate(kept.tolist()):
            one = rows[k]
            if self._is_common(one, compounds.height[one["host"]]):
                measured = in_seconds(peaks[a], compounds.height[k], traces, origin, grid.step)
                feature = Feature(clusters[one["host"]], *measured, flags[a], *overlaps.get(a, ()))
                if not math.isnan(feature.place[0]):
                    self._check_isotope(feature, one["lighter"], peaks[a])
                    numbers[k] = len(self.found.features)
                    self.found.features.append(feature)
        _record(rows, clusters, numbers, self.found.of_cluster)

    def _follow_lighter(self, compounds: Compounds, kept: Ints, origin: float) -> Floats:
        """Where a 13C ion was not picked, it lies where its lighter ion does.

        Gives the distances of that ion's neighbours, as `add_shoulders` takes them.
        """
        rows, step = compounds.rows, self.grid.step
        expected = np.full((len(rows), 2), np.nan)
        for k in kept[rows["lighter"][kept] >= 0]:
            light, apex = self.found.features[rows["lighter"][k]], compounds.apex[k]
            position = (light.times[:, 0].astype(np.float64) - origin) / step
            late = median_difference(apex, position)
            compounds.position[k] = np.where(np.isnan(apex), position + late, apex)
            expected[k] = light.neighbours[0] / step, light.neighbours[1] / step
        return expected

    def _is_common(self, one: np.void, height: Floats) -> bool:
        if self.classes is None:
            return bool(one["common"])
        of_run, needed = self.classes
        return bool((np.bincount(of_run[height > 0], minlength=len(needed)) >= needed).any())

    def _check_isotope(self, heavy: Feature, lighter: int, peaks: np.ndarray) -> None:
        if lighter >= 0:
            light = self.found.features[lighter]
            most = HEAVIEST_SHARE * self.clusters.extents.mz[light.cluster]
            if disagrees_with_isotope(light.area, peaks, self.scales.floor, most):
                light.flags |= Flag.ISOTOPE.value
                heavy.flags |= Flag.ISOTOPE.value


@kernel
def _proposed(
    rows: np.ndarray,
    proposals: np.ndarray,
    clusters: Ints,
    offsets: Ints,
    run: Ints,
    apexes: Floats,
    heights: Floats,
    feature_of_cluster: Ints,
    first: int,
    runs: int,
) -> Compounds:
    """A compound for each cluster of the region that starts at the cell `first`."""
    apex, height = np.empty((len(rows), runs)), np.empty((len(rows), runs))
    for k, cluster in enumerate(clusters):
        rows[k] = proposals[cluster]
        one = rows[k]
        one["home"], one["part_of"], one["host"] = one["home"] - first, k, k
        one["lighter"] = feature_of_cluster[one["lighter"]] if one["lighter"] >= 0 else -1
        apex[k].fill(np.nan)
        height[k].fill(0.0)
        for peak in range(offsets[cluster], offsets[cluster + 1]):
            apex[k, run[peak]], height[k, run[peak]] = apexes[peak] - first, heights[peak]
    return Compounds(rows, apex, height, np.empty((len(rows), runs)))


@kernel
def _record(rows: np.ndarray, clusters: Ints, numbers: Ints, feature_of_cluster: Ints) -> None:
    """Each cluster belongs to the feature that took it in. `numbers` ends in a -1."""
    for k, cluster in enumerate(clusters):
        while k >= 0 and rows[k]["part_of"] != k:
            k = rows[k]["part_of"]
        feature_of_cluster[cluster] = numbers[k]
