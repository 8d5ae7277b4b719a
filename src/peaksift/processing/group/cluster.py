"""Clusters of peaks that agree in m/z and time, with at most one peak of each run."""

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.core.signal import first_at_least

PASSES = 3
HEAVIEST = 30.0  # in detection floors; a stronger peak is placed no better


def cluster_peaks(
    run: Ints, mz: Floats, rt: Floats, strength: Floats, mz_reach: Floats, rt_reach: Floats
) -> Ints:
    """The cluster of each peak.

    The strongest free peak opens a cluster, which takes each run's nearest free peak within the
    opener's reach and moves to their centre. Taking one a run is what keeps isomers apart.
    """
    order = np.argsort(mz, kind="stable")
    seeds = np.argsort(-strength[order], kind="stable")
    weight = np.clip(strength[order], 1e-3, HEAVIEST)
    runs = int(run.max(initial=0)) + 1
    cluster = np.empty(len(mz), np.int64)
    cluster[order] = _cluster(
        run[order], mz[order], rt[order], weight, mz_reach[order], rt_reach[order], seeds, runs
    )
    return cluster


@kernel
def _cluster(
    run: Ints,
    mz: Floats,
    rt: Floats,
    weight: Floats,
    mz_reach: Floats,
    rt_reach: Floats,
    seeds: Ints,
    runs: int,
) -> Ints:
    cluster = np.full(len(mz), -1)
    nearest, distance, met = np.full(runs, -1), np.empty(runs), np.empty(runs, np.int64)
    clusters = 0
    for seed in seeds:
        while cluster[seed] < 0:
            mass, time = mz[seed], rt[seed]
            for step in range(PASSES):
                count = 0
                peak = first_at_least(mz, 0, len(mz), mass - mz_reach[seed])
                while peak < len(mz) and mz[peak] <= mass + mz_reach[seed]:
                    late = abs(rt[peak] - time) / rt_reach[seed]
                    if late <= 1 and cluster[peak] < 0:
                        apart = late**2 + ((mz[peak] - mass) / mz_reach[seed]) ** 2
                        if nearest[run[peak]] < 0:
                            met[count] = run[peak]
                            count += 1
                        if nearest[run[peak]] < 0 or apart < distance[run[peak]]:
                            nearest[run[peak]], distance[run[peak]] = peak, apart
                    peak += 1
                total = mass_shift = time_shift = 0.0
                for k in range(count):
                    peak, nearest[met[k]] = nearest[met[k]], -1
                    total += weight[peak]
                    mass_shift += weight[peak] * (mz[peak] - mass)
                    time_shift += weight[peak] * (rt[peak] - time)
                    if step == PASSES - 1:
                        cluster[peak] = clusters
                if count == 0:
                    cluster[seed] = clusters
                    break
                mass, time = mass + mass_shift / total, time + time_shift / total
            clusters += 1
    return cluster
