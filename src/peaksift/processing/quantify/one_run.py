"""All measurements of one run: picked peaks, filled gaps, their metrics and the short traces."""

from dataclasses import asdict, dataclass, fields, replace

import numpy as np

from peaksift.core.alignment import Warp
from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.features import FeatureBounds
from peaksift.core.mass import tolerance_mz
from peaksift.core.peaks import Peaks
from peaksift.core.quality import CURVE_POINTS
from peaksift.core.robust import spread
from peaksift.core.run import Run
from peaksift.core.scan_range import scanned_range
from peaksift.processing.detect.estimator import detection_floor
from peaksift.processing.group.grouping import Members
from peaksift.processing.group.integration import Integration
from peaksift.processing.quantify.box_metrics import box_metrics
from peaksift.processing.quantify.rows import EXACT, ROUGH, Measured
from peaksift.processing.quantify.targets import (
    covered,
    decided_targets,
    main_peaks,
    targets_in_run,
)
from peaksift.processing.quantify.trace_features import Traced, trace_features


@dataclass(frozen=True)
class AssignedPeaks:
    """Peaks with their features (-1 for none). Values left NaN are taken from the raw points."""

    peaks: Peaks
    feature: Ints
    filled: Flags

    def take(self, rows: Ints | Flags) -> "AssignedPeaks":
        """The peaks at `rows`."""
        return AssignedPeaks(self.peaks.take(rows), self.feature[rows], self.filled[rows])

    def __add__(self, other: "AssignedPeaks") -> "AssignedPeaks":
        pairs = zip(vars(self.peaks).values(), vars(other.peaks).values(), strict=True)
        return AssignedPeaks(
            Peaks(*map(np.concatenate, pairs)),
            np.append(self.feature, other.feature),
            np.append(self.filled, other.filled),
        )


def unmeasured(count: int, **columns: Floats) -> Peaks:
    """Peaks with only these columns known."""
    return Peaks(**{f.name: columns.get(f.name, np.full(count, np.nan)) for f in fields(Peaks)})


def measure_run(
    run: Run,
    index: int,
    picked: AssignedPeaks,
    warp: Warp,
    boxes: FeatureBounds,
    members: Members,
    fill_ppm: float | None,
    floor: float | None = None,
    integration: Integration | None = None,
) -> Measured:
    """Measure the run that is number `index` of the study.

    A caller that passes only some of a run's points gives the whole run's detection `floor`. The
    bounds and areas are those of `integration`, if it has any.
    """
    floor = detection_floor(run) if floor is None else floor
    picked_aligned = warp.to_aligned(picked.peaks.rt)
    main = main_peaks(picked.feature, picked_aligned, boxes)
    if integration:
        targets = decided_targets(boxes, members, integration, index, warp)
    else:
        apexes = np.append(picked_aligned, np.nan)[main]
        targets = targets_in_run(boxes, members, index, warp, apexes)
    if members.consensus and fill_ppm is not None:
        wider = np.where(main < 0, boxes.mz * fill_ppm * 1e-6, 0.0)
        targets = replace(targets, mz_min=targets.mz_min - wider, mz_max=targets.mz_max + wider)
    traced = trace_features(run, targets, floor, members.half_width, members.point_ppm)
    if integration:
        traced = replace(traced, area=np.array(integration.area[index]))
        seen, found = ~np.isnan(traced.area), np.array(integration.found[index])
    else:
        lowest, highest = scanned_range(run)
        found = main >= 0
        seen = found | (covered(boxes, warp) & (boxes.mz >= lowest) & (boxes.mz <= highest))
    if members.consensus:
        integrated = replace(_integrated(traced, boxes, picked.peaks, main), filled=~found)
        listed = picked.take(picked.feature < 0) + integrated.take(seen)
    else:
        gaps = _gaps(boxes, warp, members.point_ppm, fill_ppm)
        listed = picked + gaps.take(seen & (main < 0))
    columns = _columns(run, listed, warp, boxes)
    if members.consensus:
        overloaded = np.append(traced.overloaded, 0.0)[listed.feature]
        columns["flat"] = np.maximum(columns["flat"], overloaded)
    if picked.filled.any():  # another tool did its own filling: our fills give only areas
        columns["shape"][len(picked.feature) :] = columns["snr"][len(picked.feature) :] = np.nan
    main = main_peaks(listed.feature, columns["rt_aligned"], boxes)
    weight = np.where(seen, traced.weight, 0.0)
    return Measured(
        listed.feature,
        np.full(len(listed.feature), index),
        listed.filled,
        np.isin(np.arange(len(listed.feature)), main),
        np.column_stack([columns[name] for name in EXACT]),
        np.column_stack([columns[name] for name in ROUGH]).astype(np.float32),
        traced.top[:, None].astype(np.float32),
        traced.levels[:, None],
        traced.descriptors * weight[:, None],
        weight,
        np.array([index]),
        _curves(run, warp)[None],
        np.array([np.count_nonzero(~picked.filled)]),
        _mass_error(picked, boxes)[None],
    )


def _integrated(traced: Traced, boxes: FeatureBounds, picked: Peaks, main: Ints) -> AssignedPeaks:
    """Every feature's peak as traced. One with no point keeps its feature's m/z range."""
    columns = {name: getattr(traced, name) for name in ("mz", "rt", "rt_min", "rt_max")}
    empty = np.isnan(traced.mz)
    peaks = unmeasured(
        len(boxes),
        mz_min=np.where(empty, boxes.mz_min, traced.mz_min),
        mz_max=np.where(empty, boxes.mz_max, traced.mz_max),
        area=traced.area,
        height=traced.height,
        sn=np.append(picked.sn, np.nan)[main],
        **columns,
    )
    return AssignedPeaks(peaks, np.arange(len(boxes)), main < 0)


def _gaps(
    boxes: FeatureBounds, warp: Warp, point_ppm: float, fill_ppm: float | None
) -> AssignedPeaks:
    """Every feature's box in the run's own times, widened by `fill_ppm` or to hold a weak point."""
    if fill_ppm is None:
        window = tolerance_mz(boxes.mz, point_ppm)
        low = np.minimum(boxes.mz_min, boxes.mz - window)
        high = np.maximum(boxes.mz_max, boxes.mz + window)
    else:
        low, high = boxes.mz_min * (1 - fill_ppm * 1e-6), boxes.mz_max * (1 + fill_ppm * 1e-6)
    start, stop = warp.to_raw(boxes.rt_min), warp.to_raw(boxes.rt_max)
    peaks = unmeasured(len(boxes), mz_min=low, mz_max=high, rt_min=start, rt_max=stop)
    return AssignedPeaks(peaks, np.arange(len(boxes)), np.ones(len(boxes), bool))


def _columns(
    run: Run, listed: AssignedPeaks, warp: Warp, boxes: FeatureBounds
) -> dict[str, Floats]:
    peaks = listed.peaks
    columns = asdict(box_metrics(run, peaks.mz_min, peaks.mz_max, peaks.rt_min, peaks.rt_max))
    for name, values in vars(peaks).items():
        columns[name] = np.where(np.isnan(values), columns.get(name, np.nan), values)
    # Where there was no signal, the peak is put where it was looked for.
    expected_mz = np.append(boxes.mz, np.nan)[listed.feature]
    expected_rt = warp.to_raw(np.append(boxes.rt, np.nan)[listed.feature])
    columns["mz"] = np.where(np.isnan(columns["mz"]), expected_mz, columns["mz"])
    columns["rt"] = np.where(np.isnan(columns["rt"]), expected_rt, columns["rt"])
    columns["rt_aligned"] = warp.to_aligned(columns["rt"])
    columns["width"] = warp.to_aligned(peaks.rt_max) - warp.to_aligned(peaks.rt_min)
    return columns


def _curves(run: Run, warp: Warp) -> Floats:
    """Times, the total ion chromatogram (each point the highest of its scans) and the shift."""
    if not len(run.times):
        return np.zeros((3, CURVE_POINTS))
    totals, filled = np.zeros(len(run.times)), np.diff(run.offsets) > 0
    totals[filled] = np.add.reduceat(run.intensity, run.offsets[:-1][filled])
    times = np.linspace(run.times[0], run.times[-1], CURVE_POINTS)
    curve = np.interp(times, run.times, totals)
    np.maximum.at(curve, np.searchsorted((times[1:] + times[:-1]) / 2, run.times), totals)
    return np.array([times, curve, warp.to_aligned(times) - times])


def _mass_error(picked: AssignedPeaks, boxes: FeatureBounds) -> Floats:
    """The median and the spread of the picked peaks' m/z about their features', in ppm."""
    known = (picked.feature >= 0) & ~picked.filled & ~np.isnan(picked.peaks.mz)
    if not known.any():
        return np.full(2, np.nan)
    error = 1e6 * (picked.peaks.mz[known] / boxes.mz[picked.feature[known]] - 1)
    return np.array([np.median(error), spread(error - np.median(error))])
