"""A run's landmarks, and the pairs that two runs' landmarks could form."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.peaks import Peaks

# More landmarks than so many from each stretch of time cost time, and do not improve the curve.
STRETCHES, PER_STRETCH = 20, 75
STRONG_QUANTILE = 0.75  # the highest quarter shows the peaks' whole extent, not just their tops
MIN_SEARCH_PPM = 50.0  # room for a TOF's calibration to move between runs
MAX_SEARCH_MZ = 0.5  # half the way to the next nominal mass
SEARCH_SPREADS = 3  # the search is this many times as wide as one ion's own points spread
WINDOW_SHARE = 1 / 3  # of a peak's width at the base: apexes so near are one peak's


@dataclass(frozen=True)
class Landmarks:
    """A run's strongest peaks, in order of m/z, with their usual extent in time and m/z."""

    mz: Floats
    rt: Floats
    log_height: Floats
    width_seconds: float
    spread_ppm: float

    def __len__(self) -> int:
        return len(self.mz)

    @property
    def search_ppm(self) -> float:
        """How far away in m/z the same ion could lie in another run."""
        return max(MIN_SEARCH_PPM, SEARCH_SPREADS * self.spread_ppm)

    @property
    def same_ion_ppm(self) -> float:
        """How near in m/z two landmarks are taken for one ion, with nothing else to go by."""
        return self.search_ppm / SEARCH_SPREADS

    @property
    def window_seconds(self) -> float:
        """How near in time two apexes are taken for one peak."""
        return WINDOW_SHARE * self.width_seconds


def pick_landmarks(peaks: Peaks, per_stretch: int = PER_STRETCH) -> Landmarks:
    """The highest peaks of each stretch of the run, so that quiet stretches have some too."""
    peaks = peaks.clear()
    if not len(peaks):
        return Landmarks(peaks.mz, peaks.rt, peaks.height, 0.0, 0.0)
    edges = np.linspace(peaks.rt.min(), peaks.rt.max(), STRETCHES + 1)[1:-1]
    stretch = np.searchsorted(edges, peaks.rt)
    order = np.lexsort((peaks.mz, -peaks.height, stretch))
    rank = np.arange(len(order)) - np.searchsorted(stretch[order], stretch[order])
    best = peaks.take(order[rank < per_stretch])
    best = best.take(np.lexsort((best.rt, best.mz)))
    strong = best.take(best.height >= np.quantile(best.height, STRONG_QUANTILE))
    return Landmarks(
        best.mz,
        best.rt,
        np.log10(best.height),
        float(np.median(strong.rt_max - strong.rt_min)),
        float(np.median((strong.mz_max - strong.mz_min) / strong.mz) * 1e6),
    )


@dataclass(frozen=True)
class LandmarkPairs:
    """Landmark `own` of a run may be landmark `other` of the reference, `shift` seconds later."""

    own: Ints
    other: Ints
    time: Floats
    shift: Floats
    error_ppm: Floats
    log_ratio: Floats

    def __len__(self) -> int:
        return len(self.own)

    def take(self, rows: Flags) -> "LandmarkPairs":
        """The pairs at `rows`."""
        return LandmarkPairs(*(column[rows] for column in vars(self).values()))

    def share_of_rivals(self, strength: Floats) -> Floats:
        """Each pair's part of the strength of all pairs that claim one of its two landmarks."""
        own = np.bincount(self.own, strength)[self.own]
        other = np.bincount(self.other, strength)[self.other]
        return strength / np.maximum(own, other)


def mz_neighbours(mz: Floats, ordered: Floats, tolerance_ppm: float) -> tuple[Ints, Ints]:
    """For each m/z, the start and stop of the `ordered` values within the tolerance."""
    reach = np.minimum(mz * tolerance_ppm * 1e-6, MAX_SEARCH_MZ)
    return np.searchsorted(ordered, mz - reach), np.searchsorted(ordered, mz + reach, "right")


def possible_pairs(run: Landmarks, reference: Landmarks, max_shift_seconds: float) -> LandmarkPairs:
    """All pairs that are near enough in m/z and time."""
    start, stop = mz_neighbours(run.mz, reference.mz, reference.search_ppm)
    counts = stop - start
    own = np.repeat(np.arange(len(run)), counts)
    other = np.arange(len(own)) + np.repeat(stop - np.cumsum(counts), counts)
    pairs = LandmarkPairs(
        own,
        other,
        run.rt[own],
        reference.rt[other] - run.rt[own],
        (run.mz[own] / reference.mz[other] - 1) * 1e6,
        run.log_height[own] - reference.log_height[other],
    )
    return pairs.take(np.abs(pairs.shift) <= max_shift_seconds)
