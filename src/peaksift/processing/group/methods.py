"""From the runs' peaks to named features, by any of the methods."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peaksift.core.arrays import Flags, Ints
from peaksift.core.features import FeatureBounds
from peaksift.core.mass import mass_scale
from peaksift.core.notes import warn
from peaksift.processing.detect.estimates import Estimates
from peaksift.processing.group.aligned_peaks import AlignedPeaks
from peaksift.processing.group.groupers import GROUPERS
from peaksift.processing.group.grouping import Grouping, Members, StudyScans
from peaksift.processing.group.neighbours import touching
from peaksift.processing.group.settings import GroupSettings
from peaksift.processing.group.tolerances import Tolerances, estimate_tolerances


def group_peaks(
    pool: AlignedPeaks,
    classes: Sequence[str],
    measured: Sequence[Estimates],
    settings: GroupSettings,
    rt_range: Sequence[float] | None,
    study: StudyScans,
) -> Grouping:
    """Features within `rt_range`, named in order of m/z. `classes` has a name for each run."""
    tolerances = estimate_tolerances(pool, measured)
    class_of_run = np.unique(classes, return_inverse=True)[1]
    method = GROUPERS[settings.method].load()
    found = method.group(pool, class_of_run, tolerances, settings, study)

    all_boxes = found.boxes
    order = np.lexsort((all_boxes.rt, all_boxes.mz))
    if rt_range is not None:
        order = order[(all_boxes.rt[order] >= rt_range[0]) & (all_boxes.rt[order] <= rt_range[1])]
    if not len(order):
        warn(
            f"No features were found: the runs gave {len(pool)} peaks"
            + (f", and {len(all_boxes)} features outside rt_range." if len(all_boxes) else "."),
            "Check that the runs are long enough to hold a peak, and any settings that you gave.",
        )
    digits = max(4, len(str(len(order))))
    ids = tuple(f"FT{number:0{digits}d}" for number in range(1, len(order) + 1))
    boxes = replace(all_boxes.take(order), ids=ids)
    number = np.full(len(all_boxes) + 1, -1)
    number[order] = np.arange(len(order))
    movable = np.zeros(len(boxes), bool)
    consensus = settings.method == "consensus"
    members = members_of(pool, number[found.feature], boxes, tolerances, consensus, movable)
    estimates = {key: float(f"{value:.3g}") for key, value in found.estimates.items()}
    integration = found.integration.take(order) if consensus else found.integration
    return Grouping(boxes, members, estimates, integration)


def members_of(
    pool: AlignedPeaks,
    feature: Ints,
    boxes: FeatureBounds,
    tolerances: Tolerances,
    consensus: bool,
    fixed: Flags,
) -> Members:
    """The record that measurement reads."""
    runs = len(tolerances.offset_ppm)
    reach = mass_scale(boxes.mz, tolerances.point_ppm) * tolerances.peak_ppm * 1e-6
    return Members(
        np.append(0, np.cumsum(np.bincount(pool.run, minlength=runs))),
        feature,
        consensus,
        *touching(boxes.mz, reach, boxes.rt, boxes.rt_min, boxes.rt_max),
        fixed,
        tolerances.offset_ppm,
        tolerances.point_ppm,
        tolerances.half_width,
    )
