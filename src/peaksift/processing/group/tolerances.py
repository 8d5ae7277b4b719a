"""How far the same peak lies apart between runs, estimated from the strong ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.mass import WIDEST_PPM, mass_scale, tolerance_mz
from peaksift.core.robust import group_medians, spread
from peaksift.processing.detect.estimates import Estimates
from peaksift.processing.group.aligned_peaks import AlignedPeaks
from peaksift.processing.group.cluster import cluster_peaks

STRONG_PEAKS = 400  # a run
FEWEST_FOR_OFFSET = 5
SIGMAS = 4.0


@dataclass(frozen=True)
class Tolerances:
    """`point_ppm` holds a weak point, and `peak_ppm` a peak's mean once its run's `offset_ppm` is
    taken off. `seconds` holds an apex. `half_width` is the usual width at half height, in seconds.
    """

    point_ppm: float
    peak_ppm: float
    seconds: float
    half_width: float
    offset_ppm: Floats


def estimate_tolerances(pool: AlignedPeaks, measured: Sequence[Estimates]) -> Tolerances:
    """Cluster each run's strongest peaks loosely, and measure their scatter."""
    runs = len(measured)
    sizes = np.bincount(pool.run, minlength=runs)
    # Runs with few peaks, such as blanks, have poor estimates.
    telling = [one for one, size in zip(measured, sizes, strict=True) if size >= sizes.mean() / 2]
    point_ppm = float(np.median([one.ppm for one in telling]))
    half_width = float(np.median([one.half_widths[1] for one in telling]))

    order = np.lexsort((-pool.strength, pool.run))
    rank = np.arange(len(pool)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    strong = pool.take(order[rank < STRONG_PEAKS])
    loose_ppm = min(3 * point_ppm, WIDEST_PPM)
    reach = mass_scale(strong.mz, point_ppm) * loose_ppm * 1e-6
    times = np.full(len(strong), 2 * half_width)
    cluster = cluster_peaks(strong.run, strong.mz, strong.rt, strong.strength, reach, times)
    shared = np.bincount(cluster)[cluster] >= max(2, runs // 4)
    strong, cluster = strong.take(shared), cluster[shared]

    clusters = int(cluster.max(initial=0)) + 1
    error = strong.mz - group_medians(strong.mz, cluster, clusters)[cluster]
    error /= tolerance_mz(strong.mz, point_ppm) / point_ppm
    enough = np.bincount(strong.run, minlength=runs) >= FEWEST_FOR_OFFSET
    offset = np.where(enough, group_medians(error, strong.run, runs), 0.0)
    late = strong.rt - group_medians(strong.rt, cluster, clusters)[cluster]
    # Deviations from the median of few runs understate the scatter.
    inflation = SIGMAS * (1 + 2 / runs)
    peak_ppm = max(0.6 * point_ppm, inflation * spread(error - offset[strong.run]))
    seconds = max(0.75 * half_width, inflation * spread(late))
    return Tolerances(point_ppm, min(peak_ppm, loose_ppm), seconds, half_width, offset)


def recalibrated(pool: AlignedPeaks, tolerances: Tolerances) -> Floats:
    """Each peak's m/z without its run's offset from the others."""
    shift = tolerances.offset_ppm[pool.run] * 1e-6
    return pool.mz - mass_scale(pool.mz, tolerances.point_ppm) * shift
