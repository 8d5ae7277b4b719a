"""The range of m/z in which each cluster's trace is read."""

from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.core.mass import tolerance_mz
from peaksift.processing.group.aligned_peaks import AlignedPeaks
from peaksift.processing.group.consensus.clusters import Clusters
from peaksift.processing.group.consensus.regions import Regions
from peaksift.processing.group.neighbours import mass_windows
from peaksift.processing.group.tolerances import Tolerances, recalibrated

FOLLOWED_FLOORS = 30.0  # the trace follows a peak this strong wherever its own points lie in m/z


class Windows(NamedTuple):
    """Each cluster's range of m/z, and whether another ion that elutes with it narrows that.

    From `lowest` to `highest` it holds all points of the strong peaks too, as of a saturated ion.
    """

    low: Floats
    high: Floats
    crowded: Flags
    lowest: Floats
    highest: Floats


def windows_of(
    pool: AlignedPeaks, clusters: Clusters, regions: Regions, tolerances: Tolerances
) -> Windows:
    """A window holds a weak point, but ends half-way to an ion of another region."""
    extents = clusters.extents
    reach = np.maximum(tolerance_mz(extents.mz, tolerances.point_ppm), clusters.reach)
    region = regions.of_clusters(len(clusters))
    rows = np.flatnonzero((region >= 0) & (clusters.common | clusters.sure))
    low, high = extents.mz - reach, extents.mz + reach
    low[rows], high[rows] = mass_windows(extents.take(rows), reach[rows], region[rows])
    crowded = (low > extents.mz - reach) | (high < extents.mz + reach)
    cluster = np.repeat(np.arange(len(clusters)), extents.support)
    followed = (pool.strength[clusters.peaks] >= FOLLOWED_FLOORS) & ~crowded[cluster]
    cluster, peaks = cluster[followed], clusters.peaks[followed]
    shift = pool.mz[peaks] - recalibrated(pool.take(peaks), tolerances)
    lowest, highest = low.copy(), high.copy()
    np.minimum.at(lowest, cluster, pool.mz_min[peaks] - shift)
    np.maximum.at(highest, cluster, pool.mz_max[peaks] - shift)
    return Windows(low, high, crowded, lowest, highest)
