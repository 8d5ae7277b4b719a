"""From picked peaks to features, a region of one ion's chromatograms at a time."""

import numpy as np

from peaksift.core.arrays import Floats, Ints, Singles
from peaksift.core.kernel import kernel
from peaksift.core.progress import counted
from peaksift.core.signal import smoothed
from peaksift.processing.group.aligned_peaks import AlignedPeaks
from peaksift.processing.group.consensus.audit import audit
from peaksift.processing.group.consensus.clusters import Clusters, find_clusters, runs_needed
from peaksift.processing.group.consensus.compound import Chromatograms, Compound
from peaksift.processing.group.consensus.evidence import smoothing_of
from peaksift.processing.group.consensus.features import FeatureList
from peaksift.processing.group.consensus.overlaps import integrate
from peaksift.processing.group.consensus.regions import find_regions
from peaksift.processing.group.consensus.selection import is_borne_out, select
from peaksift.processing.group.consensus.shoulders import add_shoulders
from peaksift.processing.group.consensus.traces import Grid, TraceReader, Traces, windows_of
from peaksift.processing.group.consensus.tracking import Tracker
from peaksift.processing.group.grouping import Candidates, StudyScans
from peaksift.processing.group.settings import GroupSettings
from peaksift.processing.group.tolerances import Tolerances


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
    if not clusters.common.any():
        return FeatureList.empty(len(pool), len(class_of_run), estimates)

    slack = np.array(study.alignment.uncertainty_seconds)
    regions = find_regions(clusters, tolerances.half_width, float(slack.max()))
    grid = Grid.of(study.alignment, tolerances.half_width)
    windows = windows_of(clusters, regions, tolerances)
    tracker = Tracker(clusters, pool, settings.bandwidth and settings.bandwidth / grid.step)
    features = FeatureList(clusters, windows, grid, len(pool))
    peaks = clusters.peaks
    apexes, heights = grid.cell(pool.rt[peaks]), pool.strength[peaks] * study.floors[clusters.run]
    scales = study.floors, slack / grid.step, grid.scan
    widths = tolerances.half_width / grid.step, seconds / grid.step
    by_class = settings.min_fraction is not None or settings.min_samples is not None
    needed = runs_needed(class_of_run, settings)

    reader = TraceReader(study, grid, pool, clusters, regions, windows, tolerances)
    for region in counted(reader, "ions"):
        traces = _chromatograms(region, grid, *scales, *widths)
        rows = regions.clusters_of(region.region)
        compounds = _proposed(clusters, rows, apexes, heights, region.first, grid)
        for one in compounds:
            width = max(one.width, traces.usual)
            one.sure = one.sure and is_borne_out(traces, one.apex, one.height, width)
        if len(compounds) > 1:
            compounds = tracker.merge(compounds, traces)
        compounds = select(compounds, traces)
        tracker.follow_lighter(compounds)
        results = integrate(add_shoulders(compounds, traces), traces)
        for one, flags in audit(results, traces).items():
            if by_class:
                found = class_of_run[(one.host or one).picked]
                one.common = bool((np.bincount(found, minlength=len(needed)) >= needed).any())
            if one.common:
                features.add(one, results[one], flags, region.first, traces)
    return features.candidates(estimates)


def _chromatograms(
    region: Traces,
    grid: Grid,
    floors: Floats,
    slack: Floats,
    scan: float,
    usual: float,
    tolerance: float,
) -> Chromatograms:
    raw, smooth = _with_smoothed(region.values, smoothing_of(scan, usual))
    seconds = np.array(grid.seconds[:, region.first : region.first + raw.shape[1]])
    return Chromatograms(
        raw, smooth, seconds, region.scanned, floors, slack, scan, usual, tolerance
    )


@kernel
def _with_smoothed(values: Singles, sigma: float) -> tuple[Floats, Floats]:
    raw, smooth = np.empty(values.shape), np.zeros(values.shape)
    for run in range(len(raw)):
        total = 0.0
        for i in range(raw.shape[1]):
            raw[run, i] = values[run, i]
            total += values[run, i]
        if total > 0:
            for i, value in enumerate(smoothed(raw[run], sigma)):
                smooth[run, i] = value
    return raw, smooth


def _proposed(
    clusters: Clusters, rows: Ints, apexes: Floats, heights: Floats, first: int, grid: Grid
) -> list[Compound]:
    """A compound for each of a region's clusters."""
    compounds, runs, extents = [], len(grid.seconds), clusters.extents
    for row in rows.tolist():
        peaks = slice(clusters.offsets[row], clusters.offsets[row + 1])
        apex, height = np.full(runs, np.nan), np.zeros(runs)
        apex[clusters.run[peaks]], height[clusters.run[peaks]] = (
            apexes[peaks] - first,
            heights[peaks],
        )
        home = (float(extents.rt[row]) - grid.start) / grid.step - first
        width = max(float(extents.width[row]) / grid.step, grid.scan)
        sure, common = bool(clusters.sure[row]), bool(clusters.common[row])
        compounds.append(Compound([row], apex, height, home, width, sure, common))
    return compounds
