"""Consensus grouping: the runs vote on what is one feature and where it ends."""

from dataclasses import replace

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.features import FeatureBounds
from peaksift.core.mass import mass_scale, tolerance_mz
from peaksift.processing.group.aligned_peaks import AlignedPeaks
from peaksift.processing.group.cluster import cluster_peaks
from peaksift.processing.group.extents import Extents, extents_of
from peaksift.processing.group.grouping import Candidates
from peaksift.processing.group.merge import SURE_SN, merge_clusters
from peaksift.processing.group.neighbours import close_pairs, mass_windows, parted, satellites
from peaksift.processing.group.settings import GroupSettings
from peaksift.processing.group.tolerances import Tolerances

SURE_STRENGTH = 5.0
SURROUNDINGS = 20  # in time tolerances, each side
RUNS_PER_WEAK_PEAK = 20
RUNS_PER_SURE_PEAK = 200


def group(
    pool: AlignedPeaks, class_of_run: Ints, tolerances: Tolerances, settings: GroupSettings
) -> Candidates:
    """Cluster, merge what is one compound, drop what is too rare, and part the neighbours."""
    seconds = settings.bandwidth or tolerances.seconds

    def reach(mz: Floats) -> Floats:
        if settings.mz_bin is not None:
            return np.full(len(mz), settings.mz_bin / 2)
        return mass_scale(mz, tolerances.point_ppm) * (settings.ppm or tolerances.peak_ppm) * 1e-6

    mz = recalibrated(pool, tolerances)
    wide = 0.75 * np.minimum(pool.width, 4 * tolerances.half_width)
    rt_reach = (
        np.maximum(wide, seconds) if settings.bandwidth is None else np.full(len(mz), seconds)
    )
    cluster = cluster_peaks(pool.run, mz, pool.rt, pool.strength, reach(mz), rt_reach)
    extents = extents_of(pool, mz, cluster, int(cluster.max(initial=-1)) + 1)
    stray = max(seconds, tolerances.stray_seconds)
    owner = merge_clusters(extents, cluster, pool.run, reach(extents.mz), (seconds, stray))
    cluster = owner[cluster]

    extents = _with_merged(extents, owner, cluster, pool.run, len(class_of_run))
    if settings.min_fraction is None and settings.min_samples is None:
        common = _beyond_chance(extents, reach(extents.mz), len(class_of_run), seconds)
    else:
        common = _enough_in_a_class(cluster, pool.run, len(extents), class_of_run, settings)
    kept = np.flatnonzero(common)
    kept = kept[~satellites(extents.take(kept))]
    extents = parted(extents.take(kept), reach(extents.mz[kept]))
    feature = np.full(len(owner), -1)
    feature[kept] = np.arange(len(kept))

    window = np.maximum(tolerance_mz(extents.mz, tolerances.point_ppm), reach(extents.mz))
    low, high = mass_windows(extents.mz, window, extents.rt_min, extents.rt_max)
    boxes = FeatureBounds((), extents.mz, low, high, extents.rt, extents.rt_min, extents.rt_max)
    estimates = {"bandwidth": seconds} if settings.bandwidth is None else {}
    if settings.mz_bin is None and settings.ppm is None:
        estimates["ppm"] = tolerances.peak_ppm
    return Candidates(boxes, feature[cluster], estimates)


def recalibrated(pool: AlignedPeaks, tolerances: Tolerances) -> Floats:
    """Each peak's m/z without its run's offset from the others."""
    shift = tolerances.offset_ppm[pool.run] * 1e-6
    return pool.mz - mass_scale(pool.mz, tolerances.point_ppm) * shift


def _with_merged(extents: Extents, owner: Ints, cluster: Ints, run: Ints, runs: int) -> Extents:
    """A merged cluster stays where it was, and counts the runs of those that it took in."""
    strength, sn = extents.strength.copy(), extents.sn.copy()
    np.maximum.at(strength, owner, extents.strength)
    np.maximum.at(sn, owner, extents.sn)
    pairs = np.sort(cluster * runs + run)
    support = np.bincount(pairs[np.diff(pairs, prepend=-1) > 0] // runs, minlength=len(owner))
    return replace(extents, strength=strength, sn=sn, support=support)


def _beyond_chance(extents: Extents, reach: Floats, runs: int, seconds: float) -> Flags:
    """A sure peak may stand alone. A doubtful one must recur, and more often than the doubtful
    peaks around it on the same m/z would by chance, as on a background ion or a band of noise.
    """
    sure = (extents.sn >= SURE_SN) & (extents.strength >= SURE_STRENGTH)
    half_span = np.full(len(extents), SURROUNDINGS * seconds / 2)
    stray = (extents.support > 0) & ~sure & (extents.support <= runs / 2)
    rows = np.flatnonzero((extents.support > 0) & ~sure)
    near = extents.take(rows)
    one, other = close_pairs(
        near.mz, reach[rows], near.rt - half_span[rows], near.rt + half_span[rows]
    )
    expected = np.zeros(len(extents))
    expected[rows] = np.bincount(one, (near.support * stray[rows])[other], len(rows)) / SURROUNDINGS
    weak_needs = np.maximum(2 + expected + 3.5 * np.sqrt(expected), runs // RUNS_PER_WEAK_PEAK)
    weak_needs = np.minimum(np.floor(weak_needs), runs) if runs > 2 else np.ones(len(extents))
    return extents.support >= np.where(sure, max(1, runs // RUNS_PER_SURE_PEAK), weak_needs)


def _enough_in_a_class(
    feature: Ints, run: Ints, features: int, class_of_run: Ints, settings: GroupSettings
) -> Flags:
    """Whether each feature has peaks in enough of the runs of any one class."""
    sizes = np.bincount(class_of_run)
    pairs = np.unique(feature * len(class_of_run) + run)
    cells = pairs // len(class_of_run) * len(sizes) + class_of_run[pairs % len(class_of_run)]
    cells, counts = np.unique(cells, return_counts=True)
    needed = np.maximum(
        np.ceil((settings.min_fraction or 0) * sizes - 1e-9), settings.min_samples or 1
    )
    return np.isin(np.arange(features), cells[counts >= needed[cells % len(sizes)]] // len(sizes))
