"""From the study's features to where they lie in one run."""

import numpy as np

from peaksift.core.alignment import Warp
from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.features import TRACE_POINTS, FeatureBounds
from peaksift.core.mass import mass_scale, tolerance_mz
from peaksift.processing.group.grouping import Members
from peaksift.processing.group.integration import CURVES, Integration
from peaksift.processing.quantify.trace_features import Targets

TRACE_CONTEXT = 0.75  # either side of the bounds, in their widths
CORE = 0.5  # the part of the way from the apex to each bound that a run must cover


def trace_windows(boxes: FeatureBounds, half_width: float) -> tuple[Floats, Floats]:
    """The aligned times that the features' short traces span."""
    context = TRACE_CONTEXT * np.maximum(boxes.rt_max - boxes.rt_min, 2 * half_width)
    return boxes.rt_min - context, boxes.rt_max + context


def main_peaks(feature: Ints, rt_aligned: Floats, boxes: FeatureBounds) -> Ints:
    """For each feature, the run's peak that is nearest its time, or -1."""
    peaks = np.flatnonzero(feature >= 0)
    distance = np.abs(rt_aligned[peaks] - boxes.rt[feature[peaks]])
    peaks = peaks[np.argsort(distance, kind="stable")]
    features, first = np.unique(feature[peaks], return_index=True)
    main = np.full(len(boxes), -1)
    main[features] = peaks[first]
    return main


def covered(boxes: FeatureBounds, warp: Warp) -> Flags:
    """Whether the run lasted through the core of each feature."""
    if not len(warp.aligned):
        return np.zeros(len(boxes), bool)
    start = boxes.rt - CORE * (boxes.rt - boxes.rt_min)
    stop = boxes.rt + CORE * (boxes.rt_max - boxes.rt)
    return (start >= warp.aligned[0]) & (stop <= warp.aligned[-1])


def targets_in_run(
    boxes: FeatureBounds, members: Members, index: int, warp: Warp, apex_aligned: Floats
) -> Targets:
    """`apex_aligned` is the apex of each feature's picked peak in this run, or NaN.

    Bounds move with the picked apex, or else with a neighbour's, since compounds drift a little
    on their own; they keep their width. A broad neighbour's apex can wander far, so its shift is
    borrowed only up to half that width.
    """
    late = np.append(np.where(members.fixed, np.nan, apex_aligned - boxes.rt), np.nan)
    shift, most = late[:-1], (boxes.rt_max - boxes.rt_min) / 2
    for fallback in (late[members.before], late[members.after], np.zeros(len(boxes))):
        shift = np.where(np.isnan(shift) & ~(np.abs(fallback) > most), fallback, shift)
    shift = np.where(members.fixed, 0.0, shift)
    apex = np.append(warp.to_raw(boxes.rt + shift), np.nan)

    offset = _mass_offset(boxes, members, index)
    low, high = boxes.mz_min, boxes.mz_max
    if not members.consensus:  # other methods' boxes hug their points, and would cut the context
        window = tolerance_mz(boxes.mz, members.point_ppm)
        low, high = np.minimum(low, boxes.mz - window), np.maximum(high, boxes.mz + window)
    return Targets(
        low + offset,
        high + offset,
        apex[:-1],
        warp.to_raw(boxes.rt_min + shift),
        warp.to_raw(boxes.rt_max + shift),
        apex[members.before],
        apex[members.after],
        np.asarray(members.fixed) | (not members.consensus),
        _short_trace_times(boxes, members, warp),
        np.full(len(boxes), -1),
        np.empty((0, *CURVES)),
    )


def decided_targets(
    boxes: FeatureBounds, members: Members, integration: Integration, index: int, warp: Warp
) -> Targets:
    """Where the `consensus` method put each feature."""
    offset = _mass_offset(boxes, members, index)
    low, high = boxes.mz_min + offset, boxes.mz_max + offset
    shared = np.full(len(boxes), -1)
    shared[integration.overlapping] = np.arange(len(integration.overlapping))
    curves = integration.curves[index].astype(np.float64)
    curves[..., 1] = warp.to_raw(curves[..., 1])
    apex, start, stop = warp.to_raw(integration.times[index].astype(np.float64)).T
    none, fixed = np.full(len(boxes), np.nan), np.ones(len(boxes), bool)
    grid = _short_trace_times(boxes, members, warp)
    return Targets(low, high, apex, start, stop, none, none, fixed, grid, shared, curves)


def _mass_offset(boxes: FeatureBounds, members: Members, index: int) -> Floats:
    return mass_scale(boxes.mz, members.point_ppm) * members.offset_ppm[index] * 1e-6


def _short_trace_times(boxes: FeatureBounds, members: Members, warp: Warp) -> Floats:
    grid = np.linspace(*trace_windows(boxes, members.half_width), TRACE_POINTS, axis=1)
    return np.ascontiguousarray(warp.to_raw(grid))
