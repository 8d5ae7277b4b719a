"""Features measured within bounds that are given, by the code that measures all others.

The workflow and the review page share this, and so give the same areas.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peaksift.core.arrays import Floats
from peaksift.core.features import Areas, FeatureBounds, Traces
from peaksift.core.peaks import Peaks
from peaksift.core.run import Run
from peaksift.io.records import load_record
from peaksift.processing.corrections.open_run import OpenRun
from peaksift.processing.corrections.replay import Feature
from peaksift.processing.corrections.stored_study import StoredStudy
from peaksift.processing.quantify.one_run import AssignedPeaks, measure_run, unmeasured
from peaksift.processing.quantify.rows import EXACT, ROUGH, Measured, joined
from peaksift.processing.quantify.summary import Columns, Runs, summarize

# Of a run, only the points this far below and above an ion are read: they hold its 13C ion, at
# any resolution and before any calibration.
BAND_BELOW_MZ, BAND_ABOVE_MZ = 0.6, 1.6
SLACK_SECONDS = 1e-6  # a bound that was a scan's time may have been rounded since
_AREA = EXACT.index("area")
_OF_THE_DETECTOR = ("sn", "scale", "region", "left_index")


@dataclass(frozen=True)
class Remeasured:
    """As `summarize` gives them. In `peaks`, `run` indexes the samples of `areas`."""

    metrics: pd.DataFrame
    areas: Areas
    traces: Traces
    peaks: Columns


def remeasure(study: StoredStudy, features: Sequence[Feature]) -> Remeasured:
    """Measure features of one polarity. A run whose bounds were not moved keeps its area."""
    runs, within = study.runs_of(features[0].polarity), _WithinBounds(study, features)
    usual, members = within.usual, within.members
    moved = np.array([feature.moved for feature in features])
    parts = []
    for stored in runs:
        column = study.column_of[stored.sample]
        part = within.measured(study.open_run(stored))
        for row in np.flatnonzero(~moved[part.feature, column]).tolist():
            source = features[part.feature[row]].sources[0]
            part.exact[row, _AREA] = study.areas.values[source, column]
            part.filled[row] = not study.areas.detected[source, column]
        parts.append(part)
    names, whole = tuple(run.sample for run in runs), joined(parts)
    types = tuple(study.samples[study.column_of[name]].type for name in names)
    blocks: list[Columns] = []
    summary = summarize(
        [lambda: whole], usual, Runs(names, types, names), members.half_width, blocks.append
    )
    peaks = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
    metrics = pd.DataFrame(summary.metrics)
    for row, feature in enumerate(features):
        if feature.moved_in_all:
            metrics.loc[row, ["mz", "rt"]] = _apex(peaks, row, feature)
    return Remeasured(metrics, summary.areas, summary.traces, peaks)


def remeasured_areas(study: StoredStudy, feature: Feature) -> Floats:
    """Only the areas that `remeasure` would give, a sample each, in a fraction of its time."""
    areas, within = (
        np.array(study.areas.values[feature.sources[0]]),
        _WithinBounds(study, [feature]),
    )
    for stored in study.runs_of(feature.polarity):
        column = study.column_of[stored.sample]
        if feature.moved is not None and feature.moved[column]:
            found = within.measured(study.open_run(stored), areas_only=True).exact[:, _AREA]
            areas[column] = found[0] if len(found) else np.nan
    return areas


class _WithinBounds:
    """Measures some features of one polarity, a run at a time."""

    def __init__(self, study: StoredStudy, features: Sequence[Feature]) -> None:
        names = ("mz", "mz_min", "mz_max", "centre", "rt_min", "rt_max")
        columns = (np.array([getattr(feature, name) for feature in features]) for name in names)
        self.usual = FeatureBounds(tuple(feature.id for feature in features), *columns)
        none, fixed = np.full(len(features), -1), np.ones(len(features), bool)
        members = study.members(features[0].polarity)
        self.members = replace(members, before=none, after=none, fixed=fixed)
        self._bounds = np.array([feature.own_bounds for feature in features])
        self._fill_ppm = None if study.fill_ppm == "auto" else float(study.fill_ppm)
        self._column_of = study.column_of

    def measured(self, run: OpenRun, areas_only: bool = False) -> Measured:
        """Areas are of the scans within the run's own bounds; short traces span the usual ones."""
        usual, bounds = self.usual, self._bounds[:, self._column_of[run.stored.sample]]
        scans = run.bands(usual.mz_min - BAND_BELOW_MZ, usual.mz_max + BAND_ABOVE_MZ)
        own, is_empty = _on_scans(usual, bounds, run.times)
        part = self._in_boxes(run, scans, own)
        part.exact[is_empty[part.feature], _AREA] = 0
        if areas_only:
            return part
        _mark_picked(part, run, own)
        shown = self._in_boxes(run, scans, usual)
        return replace(part, top=shown.top, levels=shown.levels)

    def _in_boxes(self, run: OpenRun, scans: Run, boxes: FeatureBounds) -> Measured:
        nothing = AssignedPeaks(unmeasured(0), np.empty(0, np.int64), np.empty(0, bool))
        how = self.members, self._fill_ppm, run.floor
        return measure_run(scans, run.stored.index, nothing, run.warp, boxes, *how)


def _on_scans(
    usual: FeatureBounds, bounds: Floats, times: Floats
) -> tuple[FeatureBounds, np.ndarray]:
    """The boxes from the first to the last scan within the bounds, and which hold no scan."""
    start, stop = bounds.T
    first = times.searchsorted(start - SLACK_SECONDS)
    last = times.searchsorted(stop + SLACK_SECONDS, "right") - 1
    # A bound beyond the run's ends stays there, so that the run counts as not covering it.
    padded = np.r_[times, np.nan]
    start = np.where((first > 0) & (first < len(times)), padded[first], start)
    stop = np.maximum(np.where((last >= 0) & (last < len(times) - 1), padded[last], stop), start)
    return replace(
        usual, rt=np.clip(usual.rt, start, stop), rt_min=start, rt_max=stop
    ), first > last


def _mark_picked(part: Measured, run: OpenRun, boxes: FeatureBounds) -> None:
    """A peak counts as picked, and not filled, if the detector found an apex in its box."""
    picked = run.correction.peaks(load_record(run.stored.path("peaks"), Peaks, mapped=True))
    apex = run.warp.to_aligned(picked.rt)
    for row, box in enumerate(part.feature):
        inside = (picked.mz >= boxes.mz_min[box]) & (picked.mz <= boxes.mz_max[box])
        inside &= (apex >= boxes.rt_min[box]) & (apex <= boxes.rt_max[box])
        if inside.any():
            highest = np.flatnonzero(inside)[picked.height[inside].argmax()]
            part.filled[row] = False
            for name in _OF_THE_DETECTOR:
                part.rough[row, ROUGH.index(name)] = getattr(picked, name)[highest]


def _apex(peaks: Columns, row: int, feature: Feature) -> tuple[float, float]:
    """The medians of the runs' m/z and apex times, weighted by area, within the feature's box."""
    own = (peaks["feature"] == row) & (peaks["area"] > 0)
    if not own.any():
        return feature.mz, feature.centre
    mz, rt = (
        np.quantile(peaks[name][own], 0.5, weights=peaks["area"][own], method="inverted_cdf")
        for name in ("mz", "rt_aligned")
    )
    return np.clip(mz, feature.mz_min, feature.mz_max), np.clip(rt, feature.rt_min, feature.rt_max)
