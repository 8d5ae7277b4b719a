"""Clusters that are one compound after all."""

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.core.signal import first_at_least
from peaksift.processing.group.extents import Extents

SURE_SN = 15.0
SELDOM = 0.3


def merge_clusters(
    extents: Extents, cluster: Ints, run: Ints, mz_reach: Floats, seconds: tuple[float, float]
) -> Ints:
    """The cluster that each one belongs to: itself, or one found in more runs.

    `seconds` are how far an apex usually lies from its feature's, and how far it may stray.
    """
    by_mass = np.argsort(extents.mz, kind="stable")
    ranked = np.lexsort((-extents.strength, -extents.support))
    return _merge(
        ranked,
        by_mass,
        extents.mz[by_mass],
        np.column_stack(
            [extents.mz, extents.rt, extents.rt_min, extents.rt_max, extents.width, extents.sn]
        ),
        mz_reach,
        seconds,
        np.append(0, np.cumsum(extents.support)),
        run[np.argsort(cluster, kind="stable")],
        int(run.max(initial=0)) + 1,
    )


@kernel
def _merge(
    ranked: Ints,
    by_mass: Ints,
    masses: Floats,
    rows: Floats,
    mz_reach: Floats,
    seconds: tuple[float, float],
    offsets: Ints,
    run: Ints,
    runs: int,
) -> Ints:
    owner = np.full(len(ranked), -1)
    marked = np.full(runs, -1)
    for minor in ranked:
        for i in range(offsets[minor], offsets[minor + 1]):
            marked[run[i]] = minor
        mass, time, reach = rows[minor, 0], rows[minor, 1], mz_reach[minor]
        best, nearest = minor, np.inf
        place = first_at_least(masses, 0, len(masses), mass - 2 * reach)
        while place < len(masses) and masses[place] <= mass + 2 * reach:
            major = by_mass[place]
            place += 1
            late = abs(rows[major, 1] - time)
            span = max(rows[major, 3] - rows[major, 2], 2 * seconds[0])
            if owner[major] != major or late > span or late >= nearest:
                continue
            shared = 0
            for i in range(offsets[major], offsets[major + 1]):
                shared += marked[run[i]] == minor
            size = offsets[minor + 1] - offsets[minor]
            share = size / (offsets[major + 1] - offsets[major])
            if _belongs(rows[minor], rows[major], reach, seconds, shared / size, share, size):
                best, nearest = major, late
        owner[minor] = best
    return owner


@kernel
def _belongs(
    minor: Floats,
    major: Floats,
    reach: float,
    seconds: tuple[float, float],
    together: float,
    share: float,
    size: int,
) -> bool:
    """`together` is the share of the minor cluster's runs that also have the major one, and
    `share` the ratio of their sizes.
    """
    heavier = abs(minor[0] - major[0]) / reach
    late, width = abs(minor[1] - major[1]), major[4]
    if together < SELDOM:  # one or the other: the same peak, a little off in some runs
        if late <= 0.75 * width:
            return True
        # In a study with steady times, several runs that agree on another time have an isomer.
        if (
            heavier <= 1
            and late <= 1.5 * max(width, seconds[0])
            and (size < 2 or late <= seconds[1])
        ):
            return True
    if heavier > 1:
        return False
    if late <= 0.5 * width:  # one trace, torn in two
        return heavier < 0.5 or share < 0.5
    # Most runs see one peak here. A split that few make, and none surely, is noise.
    inside = major[2] <= minor[1] <= major[3]
    return inside and minor[5] < SURE_SN and (share < SELDOM or size < 2)
