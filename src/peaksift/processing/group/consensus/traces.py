"""All runs' traces of a block of regions, on one grid of aligned time."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints, Singles
from peaksift.core.bands import Bands, bands_around, bands_between, points_from
from peaksift.core.kernel import kernel
from peaksift.core.mass import mass_scale
from peaksift.core.run import Run
from peaksift.core.scan_range import scanned_range
from peaksift.core.signal import bridge_gaps, first_at_least
from peaksift.processing.group.aligned_peaks import AlignedPeaks
from peaksift.processing.group.consensus.clusters import Clusters
from peaksift.processing.group.consensus.grid import Grid
from peaksift.processing.group.consensus.regions import Regions
from peaksift.processing.group.consensus.windows import FOLLOWED_FLOORS, Windows
from peaksift.processing.group.grouping import StudyScans
from peaksift.processing.group.tolerances import Tolerances

CELLS_A_BLOCK = 60_000_000  # 240 MB
FEWEST_CELLS = 40_000  # of each run, or a large study would be spent on opening its files
BRIDGED_FLOORS = 3.0  # a gap between points this strong is a dropout, not a dip under the floor


class Traces(NamedTuple):
    """A region's mean intensity in each cell from `first` on, a row a run; `scanned` says which
    runs scanned its m/z. Beyond its ends a run's trace stays level.
    """

    first: int
    values: Singles
    scanned: Flags


class _Boxes(NamedTuple):
    """Ranges of m/z in stretches of cells, for the regions `region`."""

    region: Ints
    first: Ints
    stop: Ints
    low: Floats
    high: Floats

    def take(self, rows: Ints | Flags) -> "_Boxes":
        return _Boxes._make(column[rows] for column in self)


@dataclass(frozen=True)
class TraceReader:
    """Reads the runs once for each block of regions, so that it never holds all traces."""

    study: StudyScans
    grid: Grid
    pool: AlignedPeaks
    clusters: Clusters
    regions: Regions
    windows: Windows
    tolerances: Tolerances
    _ranges: dict[int, tuple[float, float]] = field(default_factory=dict)

    def __iter__(self) -> Iterator[Traces]:
        first, stop = self.grid.spans(self.regions.start, self.regions.stop)
        runs = len(self.grid.seconds)
        block = np.cumsum(stop - first) // max(CELLS_A_BLOCK // runs, FEWEST_CELLS)
        for rows in np.split(np.arange(len(first)), np.flatnonzero(np.diff(block)) + 1):
            offsets = np.append(0, np.cumsum((stop - first)[rows]))
            values, scanned = self._read(rows, first[rows], offsets)
            for k, region in enumerate(rows):
                part = values[:, offsets[k] : offsets[k + 1]]
                yield Traces(int(first[region]), part, scanned[k])

    def _read(self, rows: Ints, first: Ints, offsets: Ints) -> tuple[Singles, Flags]:
        regions, extents = self.regions, self.clusters.extents
        bounds = regions.offsets[rows[0] : rows[-1] + 2]
        members = regions.clusters[bounds[0] : bounds[-1]]
        region = np.repeat(np.arange(len(rows)), np.diff(bounds))
        boxes = _Boxes(
            region,
            *self.grid.spans(extents.rt_min[members], extents.rt_max[members]),
            self.windows.low[members],
            self.windows.high[members],
        )
        counts = (self.clusters.common | self.clusters.sure)[members]
        low, high = _windows_in_time(boxes.take(counts), first, offsets)
        mz = extents.mz[regions.clusters[bounds[1:] - 1]]
        sizes = extents.support[members]
        box_of_peak = np.repeat(np.arange(len(members)), sizes)
        before = self.clusters.offsets[members] - (np.cumsum(sizes) - sizes)
        peaks = self.clusters.peaks[np.repeat(before, sizes) + np.arange(sizes.sum())]
        peaks, box_of_peak = (part[np.argsort(peaks)] for part in (peaks, box_of_peak))
        runs = len(self.grid.seconds)
        starts = np.searchsorted(self.pool.run[peaks], np.arange(runs + 1))

        values = np.zeros((runs, offsets[-1]), np.float32)
        scanned = np.zeros((len(rows), runs), bool)
        for index in range(runs):
            run, own = self.study.load(index), slice(starts[index], starts[index + 1])
            if len(run.times) > 1:
                if index not in self._ranges:
                    self._ranges[index] = scanned_range(run)
                lowest, highest = self._ranges[index]
                scanned[:, index] = (mz >= lowest) & (mz <= highest)
                scanned[region[box_of_peak[own]], index] = True
                shift = mass_scale(mz, self.tolerances.point_ppm) * 1e-6
                shift *= self.tolerances.offset_ppm[index]
                wider = self._wider(boxes, members, peaks[own], box_of_peak[own], shift)
                self._fill(values[index], run, index, (first, offsets, low, high, shift), wider)
        return values, scanned

    def _wider(self, boxes: _Boxes, members: Ints, peaks: Ints, box: Ints, shift: Floats) -> _Boxes:
        """Where a run is read beyond the windows: at strong or stray peaks, and by `fill.ppm`."""
        pool = self.pool
        region = boxes.region[box]
        low, high = pool.mz_min[peaks] - shift[region], pool.mz_max[peaks] - shift[region]
        beyond = (low < boxes.low[box]) | (high > boxes.high[box])
        beyond &= (pool.strength[peaks] >= FOLLOWED_FLOORS) & ~self.windows.crowded[members[box]]
        middle = pool.mz[peaks] - shift[region]
        beyond |= (middle < boxes.low[box]) | (middle > boxes.high[box])
        spans = self.grid.spans(pool.rt_min[peaks], pool.rt_max[peaks])
        wider = _Boxes(region, *spans, low, high).take(beyond)
        if self.study.fill_ppm is not None:
            share, gaps = self.study.fill_ppm * 1e-6, ~np.isin(np.arange(len(members)), box)
            filled = boxes._replace(low=boxes.low * (1 - share), high=boxes.high * (1 + share))
            wider = _Boxes._make(map(np.append, wider, filled.take(gaps)))
        return wider.take(np.argsort(wider.region, kind="stable"))

    def _fill(
        self,
        values: Singles,
        run: Run,
        index: int,
        block: tuple[Ints, Ints, Floats, Floats, Floats],
        wider: _Boxes,
    ) -> None:
        grid, warp = self.grid, self.study.alignment.warp(index)
        edges = grid.start + grid.step * (np.arange(grid.seconds.shape[1] + 1) - 0.5)
        longest_gap = max(2, int(self.tolerances.half_width / run.scan_seconds / 3))
        first, offsets, low, high, shift = block
        lowest = np.minimum.reduceat(low, offsets[:-1])
        highest = np.maximum.reduceat(high, offsets[:-1])
        np.minimum.at(lowest, wider.region, wider.low)
        np.maximum.at(highest, wider.region, wider.high)
        whole = _Boxes(
            np.arange(len(first)), first, first + np.diff(offsets), lowest + shift, highest + shift
        )
        _extract(
            values, run.times, bands_around(run, whole.low, whole.high),
            warp.to_raw(edges), whole, offsets, low, high, shift, wider,
            longest_gap, BRIDGED_FLOORS * self.study.floors[index],
        )  # fmt: skip


@kernel
def _windows_in_time(boxes: _Boxes, first: Ints, offsets: Ints) -> tuple[Floats, Floats]:
    """For each cell, a window over the boxes that hold it, or else that of the nearest."""
    low, high = np.empty(offsets[-1]), np.empty(offsets[-1])
    distance = np.full(offsets[-1], np.inf, np.float32)
    for box in range(len(boxes.region)):
        region = boxes.region[box]
        for i in range(offsets[region], offsets[region + 1]):
            cell = first[region] + i - offsets[region]
            away = max(boxes.first[box] - cell, cell - boxes.stop[box] + 1, 0)
            if away == distance[i] == 0:
                low[i], high[i] = min(low[i], boxes.low[box]), max(high[i], boxes.high[box])
            elif away <= distance[i]:
                distance[i], low[i], high[i] = away, boxes.low[box], boxes.high[box]
    return low, high


@kernel
def _extract(
    values: Singles,
    times: Floats,
    bands: Bands,
    edges: Floats,
    whole: _Boxes,
    offsets: Ints,
    low: Floats,
    high: Floats,
    shift: Floats,
    wider: _Boxes,
    longest_gap: int,
    bridged: float,
) -> None:
    """Fill `values` with one run's traces: each scan's strongest point in the window.

    `whole` has a box around each region, and `low` and `high` the window in each of its cells.
    """
    scans = len(times)
    cell_of_scan = np.empty(scans, np.int64)
    for scan in range(scans):
        cell_of_scan[scan] = first_at_least(edges, 0, len(edges), times[scan]) - 1
    trace, lightest, heaviest, box = np.empty(scans), np.empty(scans), np.empty(scans), 0
    for region, first in enumerate(whole.first):
        size = whole.stop[region] - first
        start = max(first_at_least(times, 0, scans, edges[first]) - 1, 0)
        stop = min(first_at_least(times, 0, scans, edges[first + size]) + 1, scans)
        for scan in range(start, stop):
            i = offsets[region] + min(max(cell_of_scan[scan] - first, 0), size - 1)
            trace[scan], lightest[scan], heaviest[scan] = 0.0, low[i], high[i]
        while box < len(wider.region) and wider.region[box] == region:
            scan = first_at_least(times, start, stop, edges[wider.first[box]])
            while scan < stop and cell_of_scan[scan] < wider.stop[box]:
                if cell_of_scan[scan] >= wider.first[box]:
                    lightest[scan] = min(lightest[scan], wider.low[box])
                    heaviest[scan] = max(heaviest[scan], wider.high[box])
                scan += 1
            box += 1
        for band in range(*bands_between(bands, whole.low[region], whole.high[region])):
            for point in points_from(bands, band, start):
                at, mz = np.uint32(point["scan"]), point["mz"]
                if at >= stop:
                    break
                if lightest[at] + shift[region] <= mz <= heaviest[at] + shift[region]:
                    trace[at] = max(trace[at], point["intensity"])
        bridge_gaps(trace[start:stop], longest_gap, bridged)
        _cell_means(
            times[start:stop],
            trace[start:stop],
            edges[first : first + size + 1],
            values[offsets[region] : offsets[region + 1]],
        )


@kernel
def _cell_means(times: Floats, trace: Floats, edges: Floats, means: Singles) -> None:
    """The mean of the line through the scans between each pair of edges, which keeps the area."""
    scan, last = 0, len(times) - 1
    whole = previous = previous_time = 0.0
    for k in range(len(edges)):
        time = min(max(edges[k], times[0]), times[last])
        while scan < last and times[scan + 1] <= time:
            whole += (times[scan + 1] - times[scan]) * (trace[scan] + trace[scan + 1]) / 2
            scan += 1
        level, late = trace[scan], time - times[scan]
        if scan < last:
            level += (trace[scan + 1] - level) * late / (times[scan + 1] - times[scan])
        area = whole + late * (trace[scan] + level) / 2
        if k:
            span = time - previous_time
            means[k - 1] = max(area - previous, 0.0) / span if span > 1e-6 else level
        previous, previous_time = area, time
