"""Where a set of peaks lies, taken together."""

from dataclasses import dataclass, fields

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.robust import group_means, group_medians
from peaksift.processing.group.aligned_peaks import AlignedPeaks
from peaksift.processing.group.cluster import HEAVIEST

CLEAR_SHARE = 0.25


@dataclass(frozen=True)
class Extents:
    """A row a cluster; NaN for one with no peak. `strength` and `sn` are its best peak's."""

    mz: Floats
    rt: Floats
    rt_min: Floats
    rt_max: Floats
    width: Floats
    strength: Floats
    sn: Floats
    support: Ints

    def __len__(self) -> int:
        return len(self.mz)

    def take(self, rows: Ints | Flags) -> "Extents":
        """The clusters at `rows`."""
        return Extents(*(getattr(self, field.name)[rows] for field in fields(self)))


def extents_of(pool: AlignedPeaks, mz: Floats, cluster: Ints, clusters: int) -> Extents:
    """Weak peaks lose their feet under the detection floor, so the bounds are the clear ones'."""
    strength, sn = np.zeros(clusters), np.zeros(clusters)
    np.maximum.at(strength, cluster, pool.strength)
    np.maximum.at(sn, cluster, pool.sn)
    weight = np.clip(pool.strength, 1e-3, HEAVIEST)
    clear = pool.strength >= CLEAR_SHARE * np.minimum(strength, 10 * HEAVIEST)[cluster]

    def usual(values: Floats) -> Floats:
        return group_medians(values[clear], cluster[clear], clusters)

    rt = usual(pool.rt)
    return Extents(
        group_means(mz, cluster, clusters, weight),
        rt,
        rt - usual(pool.rt - pool.rt_min),
        rt + usual(pool.rt_max - pool.rt),
        usual(pool.width),
        strength,
        sn,
        np.bincount(cluster, minlength=clusters),
    )
