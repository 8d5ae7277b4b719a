"""Another tool's features, matched to our peaks and given the bounds that they lack."""

from collections.abc import Sequence

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.features import FeatureBounds
from peaksift.core.mass import tolerance_mz
from peaksift.core.robust import group_medians
from peaksift.io.feature_tables.imported import ImportedPeaks
from peaksift.processing.detect.estimates import Estimates
from peaksift.processing.group.aligned_peaks import AlignedPeaks
from peaksift.processing.group.extents import extents_of
from peaksift.processing.group.grouping import Grouping, no_imported_peaks
from peaksift.processing.group.integration import Integration
from peaksift.processing.group.methods import members_of
from peaksift.processing.group.tolerances import Tolerances, estimate_tolerances, recalibrated

# Bounds for a feature that no run has a peak for, in usual widths at half height.
WIDTHS_BEFORE, WIDTHS_AFTER = 1.25, 1.75


def adopt_features(
    imported: FeatureBounds, pool: AlignedPeaks, measured: Sequence[Estimates], has_peaks: bool
) -> Grouping:
    """Keep the table's ids, positions and bounds. `has_peaks` says that it lists its own peaks."""
    tolerances = estimate_tolerances(pool, measured)
    mz = recalibrated(pool, tolerances)
    # A table may give m/z with few decimals.
    reach = tolerance_mz(imported.mz, tolerances.point_ppm) + _rounding(imported.mz)
    feature = _nearest_feature(imported, reach, mz, pool, tolerances)
    matched = feature >= 0
    ours = extents_of(pool.take(matched), mz[matched], feature[matched], len(imported))

    def completed(theirs: Floats, *fallbacks: Floats) -> Floats:
        for fallback in fallbacks:
            theirs = np.where(np.isnan(theirs), fallback, theirs)
        return theirs

    window = tolerance_mz(imported.mz, tolerances.point_ppm)
    late = group_medians(pool.rt[matched], feature[matched], len(imported)) - imported.rt
    usual = imported.rt + (np.nanmedian(late) if matched.any() else 0.0)
    width = tolerances.half_width
    boxes = FeatureBounds(
        imported.ids,
        imported.mz,
        completed(imported.mz_min, np.minimum(ours.mz - window, imported.mz), imported.mz - reach),
        completed(imported.mz_max, np.maximum(ours.mz + window, imported.mz), imported.mz + reach),
        imported.rt,
        completed(
            imported.rt_min, np.minimum(ours.rt_min, imported.rt), usual - WIDTHS_BEFORE * width
        ),
        completed(
            imported.rt_max, np.maximum(ours.rt_max, imported.rt), usual + WIDTHS_AFTER * width
        ),
    )
    fixed = ~np.isnan(imported.rt_min)
    members = members_of(pool, feature, boxes, tolerances, not has_peaks, fixed)
    return Grouping(boxes, members, {}, Integration.none(len(measured)))


def _rounding(mz: Floats) -> float:
    """Half the last decimal place that the values use."""
    exact = (places for places in range(1, 5) if np.allclose(mz, mz.round(places), 0, 1e-9))
    return 0.5 * 10.0 ** -next(exact, 9) if len(mz) >= 10 else 0.0


def _nearest_feature(
    imported: FeatureBounds, reach: Floats, mz: Floats, pool: AlignedPeaks, tolerances: Tolerances
) -> Ints:
    """The feature of each peak: the nearest one whose bounds, or whose surroundings, hold it."""
    slack = max(1.5 * tolerances.seconds, tolerances.half_width)
    start = np.where(np.isnan(imported.rt_min), imported.rt - slack, imported.rt_min)
    stop = np.where(np.isnan(imported.rt_max), imported.rt + slack, imported.rt_max)
    order = np.argsort(mz, kind="stable")
    low, high = np.searchsorted(mz[order], [imported.mz - reach, imported.mz + reach])
    feature, distance = np.full(len(mz), -1), np.full(len(mz), np.inf)
    for row in range(len(imported)):
        peaks = order[low[row] : high[row]]
        peaks = peaks[(pool.rt[peaks] >= start[row]) & (pool.rt[peaks] <= stop[row])]
        apart = np.hypot(
            (pool.rt[peaks] - imported.rt[row]) / slack, (mz[peaks] - imported.mz[row]) / reach[row]
        )
        nearer = apart < distance[peaks]
        feature[peaks[nearer]], distance[peaks[nearer]] = row, apart[nearer]
    return feature


def within(
    boxes: FeatureBounds, peaks: ImportedPeaks | None, rt_range: Sequence[float] | None
) -> tuple[FeatureBounds, ImportedPeaks]:
    """The table's features in the time range, and their peaks."""
    start, stop = rt_range or (-np.inf, np.inf)
    kept = (boxes.rt >= start) & (boxes.rt <= stop)
    peaks = peaks or no_imported_peaks()
    rows = kept[peaks.feature]
    columns = {name: v[rows] for name, v in vars(peaks).items() if isinstance(v, np.ndarray)}
    columns["feature"] = (np.cumsum(kept) - 1)[columns["feature"]]
    return boxes.take(np.flatnonzero(kept)), ImportedPeaks(**columns, own_times=peaks.own_times)
