"""Another tool's peaks of one run, as boxes to measure."""

import numpy as np

from peaksift.core.alignment import Warp
from peaksift.core.arrays import Floats
from peaksift.core.features import Boxes
from peaksift.core.peaks import Peaks
from peaksift.group.grouping import Members
from peaksift.io.tables.imported import GivenPeaks
from peaksift.measure.one_run import Listed, unmeasured


def given_in_run(given: GivenPeaks, index: int, boxes: Boxes, warp: Warp) -> Listed:
    """Bounds that a peak lacks are its feature's. Areas are left to the raw points."""
    rows = np.flatnonzero(given.sample == index)
    feature = given.feature[rows]

    def bound(name: str) -> Floats:
        own, shared = getattr(given, name)[rows], getattr(boxes, name)[feature]
        return np.where(np.isnan(own), warp.to_raw(shared) if "rt" in name else shared, own)

    bounds = {name: bound(name) for name in ("mz_min", "mz_max", "rt_min", "rt_max")}
    rt = given.rt[rows]
    # A table may list aligned apexes beside bounds in the runs' own times.
    inside = (rt >= bounds["rt_min"]) & (rt <= bounds["rt_max"]) & (not given.own_times)
    peaks = unmeasured(len(rows), mz=given.mz[rows], rt=np.where(inside, rt, np.nan), **bounds)
    return Listed(peaks, feature, given.filled[rows])


def picked_in_run(
    own: Peaks, given: GivenPeaks, index: int, boxes: Boxes, members: Members, warp: Warp
) -> Listed:
    """A run's picked peaks: the other tool's if its table lists any, else our own."""
    if len(given):
        return given_in_run(given, index, boxes, warp)
    return Listed(own, members.of_run(index), np.zeros(len(own), bool))
