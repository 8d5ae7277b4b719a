"""Another tool's peaks of one run, as boxes to measure."""

import numpy as np

from peaksift.core.alignment import Warp
from peaksift.core.arrays import Floats
from peaksift.core.features import FeatureBounds
from peaksift.core.peaks import Peaks
from peaksift.io.feature_tables.imported import ImportedPeaks
from peaksift.processing.group.grouping import Members
from peaksift.processing.quantify.one_run import AssignedPeaks, unmeasured


def imported_in_run(
    imported: ImportedPeaks, index: int, boxes: FeatureBounds, warp: Warp
) -> AssignedPeaks:
    """Bounds that a peak lacks are its feature's. Areas are left to the raw points."""
    rows = np.flatnonzero(imported.sample == index)
    feature = imported.feature[rows]

    def bound(name: str) -> Floats:
        own, shared = getattr(imported, name)[rows], getattr(boxes, name)[feature]
        return np.where(np.isnan(own), warp.to_raw(shared) if "rt" in name else shared, own)

    bounds = {name: bound(name) for name in ("mz_min", "mz_max", "rt_min", "rt_max")}
    rt = imported.rt[rows]
    # A table may list aligned apexes beside bounds in the runs' own times.
    inside = (rt >= bounds["rt_min"]) & (rt <= bounds["rt_max"]) & (not imported.own_times)
    peaks = unmeasured(len(rows), mz=imported.mz[rows], rt=np.where(inside, rt, np.nan), **bounds)
    return AssignedPeaks(peaks, feature, imported.filled[rows])


def picked_in_run(
    own: Peaks,
    imported: ImportedPeaks,
    index: int,
    boxes: FeatureBounds,
    members: Members,
    warp: Warp,
) -> AssignedPeaks:
    """A run's picked peaks: the other tool's if its table lists any, else our own."""
    if len(imported):
        return imported_in_run(imported, index, boxes, warp)
    return AssignedPeaks(own, members.of_run(index), np.zeros(len(own), bool))
