"""Stretches of one ion's chromatogram whose peaks must be decided together."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.processing.group.consensus.clusters import SELDOM, Clusters
from peaksift.processing.group.neighbours import close_pairs

FURTHEST_MOVE = 8.0  # in widths at half height: how far a compound is followed
RESOLVED = 0.5  # in tolerances: ions this far apart that the same runs hold are two
WEAK_MARGIN = 1.0  # in widths, beyond the picked bounds: the trace that a cluster lays claim to
BASELINE_MARGIN = 3.5  # the trace beyond that, which shows the baseline
TAIL_MARGIN = 3.0  # and this much more for each decade that it rises above ten floors


@dataclass(frozen=True)
class Regions:
    """In order of m/z. Region `r` has the clusters `clusters[offsets[r]:offsets[r + 1]]`, the
    strongest last, and spans the aligned seconds `start[r]` to `stop[r]`.
    """

    offsets: Ints
    clusters: Ints
    start: Floats
    stop: Floats

    def __len__(self) -> int:
        return len(self.start)

    def clusters_of(self, region: int) -> Ints:
        """The clusters of one region."""
        return self.clusters[self.offsets[region] : self.offsets[region + 1]]

    def take(self, wanted: Flags) -> "Regions":
        """The regions that are `wanted`."""
        sizes = np.diff(self.offsets)
        offsets = np.append(0, np.cumsum(sizes[wanted]))
        clusters = self.clusters[np.repeat(wanted, sizes)]
        return Regions(offsets, clusters, self.start[wanted], self.stop[wanted])

    def of_clusters(self, count: int) -> Ints:
        """The region of each of the study's `count` clusters, or -1."""
        region = np.full(count, -1)
        region[self.clusters] = np.repeat(np.arange(len(self)), np.diff(self.offsets))
        return region

    def isotope_families(self, clusters: Clusters) -> Ints:
        """A number for each region, which it shares with those of its ions' 13C partners."""
        region = self.of_clusters(len(clusters))
        heavy = np.flatnonzero((region >= 0) & (clusters.lighter >= 0))
        heavy = heavy[region[clusters.lighter[heavy]] >= 0]
        none, every = np.empty(0, np.int64), np.ones(len(self), bool)
        root = _join(len(self), region[clusters.lighter[heavy]], region[heavy], none, none, every)
        return np.unique(root, return_inverse=True)[1]


def find_regions(clusters: Clusters, usual_width: float, slack: float) -> Regions:
    """Join the clusters of one m/z that touch, or that could be one compound that moved.

    A cluster that is neither sure nor common takes part only as a possible piece of one that is.
    `slack` is how many seconds the least certain run may be off.
    """
    extents, counts = clusters.extents, clusters.common | clusters.sure
    width = np.maximum(extents.width, usual_width)
    decades = np.log10(np.maximum(extents.strength / 10, 1))
    claim = (WEAK_MARGIN + TAIL_MARGIN / 2 * decades) * width
    move = np.where(clusters.sure, FURTHEST_MOVE / 2 * width + slack, 0.0)
    start = np.minimum(extents.rt_min - claim, extents.rt - move)
    stop = np.maximum(extents.rt_max + claim, extents.rt + move)
    one, other = close_pairs(extents.mz, np.where(counts, clusters.reach, -1.0), start, stop)
    piece = clusters.sure[one] & ((clusters.together(one, other) < SELDOM) | (decades[other] > 0))
    one, other = one[counts[other] | piece], other[counts[other] | piece]

    first, second = clusters.coeluting()
    first, second = first[counts[first]], second[counts[first]]
    alternatives = clusters.together(first, second) < SELDOM
    resolved = np.abs(extents.mz[first] - extents.mz[second]) >= RESOLVED * clusters.reach[first]
    resolved &= ~alternatives & counts[second]
    one, other = np.append(one, first[alternatives]), np.append(other, second[alternatives])
    order = np.argsort(np.abs(extents.mz[one] - extents.mz[other]), kind="stable")
    root = _join(len(clusters), one[order], other[order], first[resolved], second[resolved], counts)

    rows = np.flatnonzero(np.isin(root, root[clusters.common]))
    lowest = np.full(len(clusters), np.inf)
    np.minimum.at(lowest, root[rows], extents.mz[rows])
    rows = rows[np.lexsort((extents.strength[rows], root[rows], lowest[root[rows]]))]
    offsets = np.flatnonzero(np.diff(root[rows], prepend=-1))
    margin = ((BASELINE_MARGIN + TAIL_MARGIN * decades) * width + slack)[rows]
    start = np.minimum.reduceat(extents.rt_min[rows] - margin, offsets)
    stop = np.maximum.reduceat(extents.rt_max[rows] + margin, offsets)
    # Strong peaks all along a stretch may be the ripples of one broad peak, with flanks as long.
    strong = np.where(decades[rows] > 0, extents.rt[rows], np.nan)
    spread = np.nan_to_num(np.fmax.reduceat(strong, offsets) - np.fmin.reduceat(strong, offsets))
    return Regions(np.append(offsets, len(rows)), rows, start - spread, stop + spread)


@kernel
def _join(size: int, one: Ints, other: Ints, first: Ints, second: Ints, counts: Flags) -> Ints:
    """Each cluster's root after joining `one` to `other`, but never a `first` to its `second`.

    A cluster that does not count joins only its first partner, so that it bridges nothing.
    """
    root = np.arange(size)
    following, last = np.full(size, -1), np.arange(size)  # each root's members, as a linked list
    barred, next_barred = np.full(size, -1), np.full(len(first), -1)
    for pair in range(len(first)):
        barred[first[pair]], next_barred[pair] = pair, barred[first[pair]]
    members = np.ones(size, np.int64)
    for link in range(len(one)):
        small, large = root[other[link]], root[one[link]]
        if small == large or (not counts[other[link]] and members[small] > 1):
            continue
        if members[small] > members[large]:
            small, large = large, small
        member, allowed = small, True
        while member >= 0:
            pair = barred[member]
            while pair >= 0:
                allowed &= root[second[pair]] != large
                pair = next_barred[pair]
            member = following[member]
        if allowed:
            following[last[large]], last[large] = small, last[small]
            members[large] += members[small]
            member = small
            while member >= 0:
                root[member], member = large, following[member]
    return root
