"""Every feature's trace in one run: its area, its descriptors and its short copy."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from peaksift.core.arrays import Bytes, Flags, Floats, Ints
from peaksift.core.bands import Bands, bands_around, strongest_in_scans
from peaksift.core.features import TRACE_POINTS
from peaksift.core.kernel import kernel
from peaksift.core.run import Run
from peaksift.core.signal import apex_time, bridge_gaps, highest_between, scan_span, smoothed
from peaksift.processing.group.consensus.shapes import shares_left
from peaksift.processing.quantify.integrate import baseline, settle_bound
from peaksift.processing.quantify.peak_descriptors import SIZE, describe
from peaksift.processing.quantify.saturation import mass_follows_height

CONTEXT = 2  # either side of the bounds, in their widths
SMOOTHING = 0.15  # the smoother's sigma, in usual widths at half height
BRIDGED_FLOORS = 3.0  # a gap between points this strong is a dropout, not a dip under the floor


@dataclass(frozen=True)
class Targets:
    """Where to look for each feature, in the run's own seconds.

    `before` and `after` are the apexes of the neighbours that it shares a valley with, or NaN.
    `grid` has the times of its short trace's points. A feature that overlaps others is described
    by its share of the trace: `curves[shared[f]]` are as in `Integration`, and -1 is for none.
    """

    mz_min: Floats
    mz_max: Floats
    rt: Floats
    rt_min: Floats
    rt_max: Floats
    before: Floats
    after: Floats
    fixed: Flags
    grid: Floats
    shared: Ints
    curves: Floats


@dataclass(frozen=True)
class Traced:
    """A row a feature. With no point in its bounds, the m/z values are NaN and the area is 0."""

    mz: Floats
    mz_min: Floats
    mz_max: Floats
    rt: Floats
    rt_min: Floats
    rt_max: Floats
    area: Floats
    height: Floats
    top: Floats
    weight: Floats
    overloaded: Floats
    descriptors: Floats
    levels: Bytes


def trace_features(
    run: Run, targets: Targets, floor: float, half_width: float, ppm: float
) -> Traced:
    """Trace all features.

    `half_width` is the study's usual width at half height in seconds, and `ppm` its tolerance.
    """
    count = len(targets.rt)
    rows, descriptors = np.zeros((count, 11)), np.zeros((count, SIZE))
    levels = np.zeros((count, TRACE_POINTS), np.uint8)
    if len(run.times):
        places = (targets.rt, targets.rt_min, targets.rt_max, targets.before, targets.after)
        scans = np.column_stack([_nearest_scans(run.times, times) for times in places])
        _trace_all(
            run.times, bands_around(run, targets.mz_min, targets.mz_max),
            targets.mz_min, targets.mz_max, scans, targets.fixed, targets.grid,
            targets.shared, targets.curves,
            BRIDGED_FLOORS * floor, half_width / run.scan_seconds, ppm,
            rows, descriptors, levels,
        )  # fmt: skip
    columns: list[Any] = [*rows.T.copy(), descriptors, levels]
    return Traced(*columns)


def _nearest_scans(scan_times: Floats, times: Floats) -> Ints:
    """-1 for NaN."""
    scans = np.searchsorted((scan_times[1:] + scan_times[:-1]) / 2, times)
    return np.where(np.isnan(times), -1, scans)


@kernel
def _trace_all(
    times: Floats,
    bands: Bands,
    low: Floats,
    high: Floats,
    scans: Ints,
    fixed: Flags,
    grid: Floats,
    shared: Ints,
    curves: Floats,
    bridged: float,
    usual_scans: float,
    ppm: float,
    rows: Floats,
    descriptors: Floats,
    levels: Bytes,
) -> None:
    for f in range(len(low)):
        reach = int(CONTEXT * max(scans[f, 2] - scans[f, 1] + 1, 2.5 * usual_scans))
        start, stop = max(scans[f, 1] - reach, 0), min(scans[f, 2] + reach + 1, len(times))
        raw, masses = strongest_in_scans(bands, start, stop, low[f], high[f])
        when, trace = times[start:stop], raw.copy()
        bridge_gaps(trace, max(2, int(usual_scans / 3)), bridged)
        smooth = smoothed(trace, max(SMOOTHING * usual_scans, 0.6))
        first, last = scans[f, 1] - start, scans[f, 2] - start
        apex = min(max(scans[f, 0] - start, first), last)
        if not fixed[f]:
            # A neighbour whose apex lies on the other side in this run shares no valley here.
            before = max(scans[f, 3] - start, 0) if 0 <= scans[f, 3] < start + apex else -1
            after = min(scans[f, 4] - start, len(raw) - 1) if scans[f, 4] > start + apex else -1
            first = min(settle_bound(smooth, apex, first, before), apex)
            last = max(settle_bound(smooth, apex, last, after), apex)
        rows[f, 8] = _resample(when, trace, grid[f], levels[f])
        rows[f, 10] = mass_follows_height(
            raw[first : last + 1], masses[first : last + 1], bridged, ppm
        )
        if shared[f] >= 0:
            for i, share in enumerate(shares_left(when, smooth, curves[shared[f]])):
                raw[i], smooth[i] = raw[i] * share, smooth[i] * share
        _fill_peak(rows[f], when, raw, masses, trace, smooth, first, last)
        rows[f, 9] = describe(raw, first, last, usual_scans, descriptors[f])


@kernel
def _fill_peak(
    row: Floats,
    times: Floats,
    raw: Floats,
    masses: Floats,
    trace: Floats,
    smooth: Floats,
    first: int,
    last: int,
) -> None:
    level = baseline(trace, first, last)
    area = total = moment = 0.0
    lightest, heaviest = math.inf, -math.inf
    for i in range(first, last + 1):
        area += (trace[i] - level) * scan_span(times, i)
        if raw[i] > 0:
            total, moment = total + raw[i], moment + raw[i] * masses[i]
            lightest, heaviest = min(lightest, masses[i]), max(heaviest, masses[i])
    row[0] = row[1] = row[2] = row[3] = math.nan
    if total > 0:
        row[0], row[1], row[2] = min(max(moment / total, lightest), heaviest), lightest, heaviest
        row[3] = apex_time(smooth, times, highest_between(smooth, first, last), first, last)
    row[4], row[5] = times[first], times[last]
    row[6], row[7] = max(area, 0.0), raw[highest_between(raw, first, last)]


@kernel
def _resample(times: Floats, trace: Floats, grid: Floats, levels: Bytes) -> float:
    """Fill `levels` with the trace at the grid's times, 0 beyond its ends; return what 255 is."""
    values = np.zeros(len(grid))
    top, i = 0.0, 0
    for k in range(len(grid)):
        while i + 2 < len(times) and times[i + 1] < grid[k]:
            i += 1
        if i + 1 < len(times) and times[i] <= grid[k] <= times[i + 1]:
            share = (grid[k] - times[i]) / (times[i + 1] - times[i])
            values[k] = trace[i] + share * (trace[i + 1] - trace[i])
            top = max(top, values[k])
    if top > 0:
        for k in range(len(grid)):
            levels[k] = int(255 * values[k] / top + 0.5)
    return top
