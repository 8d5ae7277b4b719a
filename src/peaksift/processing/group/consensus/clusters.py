"""The picked peaks in clusters, which propose where compounds may be."""

from dataclasses import dataclass, replace

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.core.mass import CARBON_13_SHIFT, mass_scale
from peaksift.processing.group.aligned_peaks import AlignedPeaks
from peaksift.processing.group.cluster import cluster_peaks
from peaksift.processing.group.extents import Extents, extents_of
from peaksift.processing.group.neighbours import close_pairs, satellites
from peaksift.processing.group.settings import GroupSettings
from peaksift.processing.group.tolerances import Tolerances, recalibrated

SURE_SN = 15.0  # the detector's noise peaks stay below this
SURE_STRENGTH = 5.0  # in detection floors
CLEAR_ISOTOPE = 20.0  # a weaker 13C peak's height is too uncertain to compare
SAME_TIME = 0.75  # in widths at half height: apexes this close cannot be told apart
WIDEST = 1.2  # in usual widths: a broader peak may be two, so the traces decide on its apexes
SELDOM = 0.3  # two clusters that share fewer of the smaller one's runs are alternatives
SURROUNDINGS = 20  # in time tolerances, each side
CHANCE_SIGMAS = 3.5
RUNS_PER_WEAK_PEAK = 20
RUNS_PER_SURE_PEAK = 200


@dataclass(frozen=True)
class Clusters:
    """A row a cluster, with at most one peak of each run.

    Its peaks are the pool's `peaks[offsets[c]:offsets[c + 1]]`, in order of run. `reach` is its
    tolerance in m/z. `sure` ones have a peak that is surely no noise, and `common` ones recur
    often enough to be a feature. `lighter` is the cluster of which it may be the 13C ion, or -1,
    and `heavy_share` the height of its own 13C ion over its own, or NaN.
    """

    extents: Extents
    offsets: Ints
    peaks: Ints
    run: Ints
    reach: Floats
    sure: Flags
    common: Flags
    lighter: Ints
    heavy_share: Floats

    def __len__(self) -> int:
        return len(self.extents)

    def together(self, one: Ints, other: Ints) -> Floats:
        """For each pair, the share of the smaller cluster's runs that also have the larger."""
        support = self.extents.support
        shared = _shared_runs(self.offsets, self.run, one, other)
        return shared / np.minimum(support[one], support[other])

    def coeluting(self) -> tuple[Ints, Ints]:
        """Every ordered pair with the same apex, and m/z within twice the tolerance."""
        half = SAME_TIME / 2 * self.extents.width
        rt = self.extents.rt
        return close_pairs(self.extents.mz, 2 * self.reach, rt - half, rt + half)


def find_clusters(
    pool: AlignedPeaks, class_of_run: Ints, tolerances: Tolerances, settings: GroupSettings
) -> Clusters:
    """Cluster the pool's peaks. Those of Fourier satellites are neither sure nor common."""
    seconds = settings.bandwidth or tolerances.seconds

    def reach(mz: Floats) -> Floats:
        if settings.mz_bin is not None:
            return np.full(len(mz), settings.mz_bin / 2)
        return mass_scale(mz, tolerances.point_ppm) * (settings.ppm or tolerances.peak_ppm) * 1e-6

    mz, rt_reach = recalibrated(pool, tolerances), np.full(len(pool), seconds)
    if settings.bandwidth is None:
        own = SAME_TIME * np.minimum(pool.width, WIDEST * tolerances.half_width)
        rt_reach = np.maximum(own, seconds)
    cluster = cluster_peaks(pool.run, mz, pool.rt, pool.strength, reach(mz), rt_reach)
    extents = extents_of(pool, mz, cluster, int(cluster.max(initial=-1)) + 1)
    peaks = np.argsort(cluster, kind="stable")
    sure = (extents.sn >= SURE_SN) & (extents.strength >= SURE_STRENGTH)
    clusters = Clusters(
        extents,
        np.append(0, np.cumsum(extents.support)),
        peaks,
        pool.run[peaks],
        reach(extents.mz),
        sure,
        sure,
        np.full(len(extents), -1),
        np.full(len(extents), np.nan),
    )
    common = _beyond_chance(clusters, len(class_of_run), seconds)
    if settings.min_fraction is not None or settings.min_samples is not None:
        common = _beyond_chance(clusters, 1, seconds) & (
            _with_alternatives(clusters) >= min(runs_needed(class_of_run, settings)) / 2
        )
    kept = np.flatnonzero(common | sure)
    real = np.ones(len(extents), bool)
    real[kept] = ~satellites(extents.take(kept))
    clusters = replace(clusters, sure=sure & real, common=common & real)
    lighter, shares = _lighter_isotopes(clusters), np.full(len(extents), np.nan)
    heavy = np.flatnonzero((lighter >= 0) & (extents.strength >= CLEAR_ISOTOPE))
    heavy = heavy[np.argsort(extents.strength[heavy], kind="stable")]
    shares[lighter[heavy]] = _height_ratios(
        clusters.offsets, clusters.run, pool.strength[peaks], heavy, lighter[heavy]
    )
    return replace(clusters, lighter=lighter, heavy_share=shares)


def runs_needed(class_of_run: Ints, settings: GroupSettings) -> Floats:
    """How many runs of each class `min_fraction` and `min_samples` ask for."""
    needed = np.ceil((settings.min_fraction or 0) * np.bincount(class_of_run) - 1e-9)
    return np.maximum(needed, settings.min_samples or 1)


def _with_alternatives(clusters: Clusters) -> Floats:
    """Each cluster's runs, plus those of smaller ones that are its peaks with the m/z a bit off."""
    support = clusters.extents.support
    one, other = clusters.coeluting()
    smaller = (support[other] < support[one]) | ((support[other] == support[one]) & (other > one))
    counts = smaller & (clusters.together(one, other) < SELDOM)
    return np.bincount(one[counts], support[other[counts]], len(support)) + support.astype(float)


def _beyond_chance(clusters: Clusters, runs: int, seconds: float) -> Flags:
    """A sure peak may stand alone. A doubtful one must recur, and more often than the doubtful
    peaks around it on the same m/z would by chance, as on a background ion or a band of noise.
    """
    if runs <= 2:
        return np.ones(len(clusters), bool)
    rows = np.flatnonzero(~clusters.sure)
    near, half_span = clusters.extents.take(rows), SURROUNDINGS * seconds / 2
    one, other = close_pairs(
        near.mz, clusters.reach[rows], near.rt - half_span, near.rt + half_span
    )
    strays = np.where(near.support <= runs / 2, near.support, 0)
    expected = np.zeros(len(clusters))
    expected[rows] = np.bincount(one, strays[other], len(rows)) / SURROUNDINGS
    weak = np.maximum(2 + expected + CHANCE_SIGMAS * np.sqrt(expected), runs // RUNS_PER_WEAK_PEAK)
    needed = np.where(
        clusters.sure, max(1, runs // RUNS_PER_SURE_PEAK), np.minimum(np.floor(weak), runs)
    )
    return _with_alternatives(clusters) >= needed


def _lighter_isotopes(clusters: Clusters) -> Ints:
    """For each cluster, a higher one that is a 13C lighter and elutes with it in the same runs."""
    extents, count = clusters.extents, len(clusters)
    sure = np.flatnonzero(clusters.sure)
    rows = np.append(np.arange(count), sure)
    mz = np.append(extents.mz, extents.mz[sure] + CARBON_13_SHIFT)
    rt, half = extents.rt[rows], SAME_TIME / 3 * extents.width[rows]
    reach = np.append(np.full(count, -1.0), clusters.reach[sure])  # only the moved copies search
    light, heavy = close_pairs(mz, reach, rt - half, rt + half)
    light, heavy = rows[light[heavy < count]], heavy[heavy < count]
    fits = (extents.strength[heavy] < extents.strength[light]) & (
        clusters.together(light, heavy) >= 1 - SELDOM
    )
    light, heavy = light[fits], heavy[fits]
    order = np.argsort(np.abs(extents.rt[light] - extents.rt[heavy]), kind="stable")
    found, first = np.unique(heavy[order], return_index=True)
    lighter = np.full(count, -1)
    lighter[found] = light[order[first]]
    return lighter


@kernel
def _shared_runs(offsets: Ints, run: Ints, one: Ints, other: Ints) -> Ints:
    shared = np.zeros(len(one), np.int64)
    for pair in range(len(one)):
        i, j = offsets[one[pair]], offsets[other[pair]]
        while i < offsets[one[pair] + 1] and j < offsets[other[pair] + 1]:
            shared[pair] += run[i] == run[j]
            i, j = i + (run[i] <= run[j]), j + (run[j] <= run[i])
    return shared


@kernel
def _height_ratios(offsets: Ints, run: Ints, height: Floats, one: Ints, other: Ints) -> Floats:
    """For each pair, the first one's heights over the other's in the runs that have both."""
    ratios = np.empty(len(one))
    for pair in range(len(one)):
        i, j, above, below = offsets[one[pair]], offsets[other[pair]], 0.0, 0.0
        while i < offsets[one[pair] + 1] and j < offsets[other[pair] + 1]:
            if run[i] == run[j]:
                above, below = above + height[i], below + height[j]
            i, j = i + (run[i] <= run[j]), j + (run[j] <= run[i])
        ratios[pair] = above / below
    return ratios
