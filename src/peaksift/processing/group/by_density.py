"""Density grouping as a method: its `auto` settings, and its features' boxes."""

from typing import Any

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.features import FeatureBounds
from peaksift.core.mass import tolerance_mz
from peaksift.core.robust import group_medians, group_quantiles
from peaksift.processing.group.aligned_peaks import AlignedPeaks
from peaksift.processing.group.density import group_by_density
from peaksift.processing.group.grouping import Candidates, StudyScans
from peaksift.processing.group.integration import Integration
from peaksift.processing.group.settings import GroupSettings
from peaksift.processing.group.tolerances import Tolerances

PHRASE = "by the density of their retention times (Smith et al. 2006)"
INTEGRATION_PHRASE = (
    "Where a run had no peak in a feature, its raw signal was integrated within the feature's "
    "bounds"
)


TYPICAL_MZ = 400.0


def group(
    pool: AlignedPeaks,
    class_of_run: Ints,
    tolerances: Tolerances,
    settings: GroupSettings,
    _: StudyScans,
) -> Candidates:
    """A feature lies at its peaks' medians; its box reaches to the outer quartiles of theirs."""
    ppm = tolerances.peak_ppm + float(np.abs(tolerances.offset_ppm).max())
    automatic = {
        "bandwidth": tolerances.seconds / 1.5,
        "mz_bin": 2 * float(tolerance_mz(np.array([TYPICAL_MZ]), ppm)[0]),
        "min_fraction": 0.25,
        "min_samples": 1,
    }
    estimates = {key: value for key, value in automatic.items() if getattr(settings, key) is None}
    used: dict[str, Any] = {key: estimates.get(key, getattr(settings, key)) for key in automatic}
    feature = group_by_density(pool.mz, pool.rt, pool.run, class_of_run, **used)
    peaks, member = pool.take(feature >= 0), feature[feature >= 0]
    count = int(feature.max(initial=-1)) + 1

    def span(middle: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats, Floats]:
        return (
            group_medians(middle, member, count),
            group_quantiles(low, member, count, 0.25),
            group_quantiles(high, member, count, 0.75),
        )

    masses = span(peaks.mz, peaks.mz_min, peaks.mz_max)
    boxes = FeatureBounds((), *masses, *span(peaks.rt, peaks.rt_min, peaks.rt_max))
    return Candidates(boxes, feature, estimates, Integration.none(len(class_of_run)))
