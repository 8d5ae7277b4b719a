"""A run's landmarks, and the pairs that two runs' landmarks could form."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.peaks import Peaks

STRETCHES = 20
PER_STRETCH = 75
CLEAR_SN = 15.0
_KEPT_ANYWAY = 20
MIN_SEARCH_PPM = 50.0  # room for a TOF's calibration to move between runs
MAX_SEARCH_MZ = 0.5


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
        return max(MIN_SEARCH_PPM, 3 * self.spread_ppm)


def pick_landmarks(peaks: Peaks, per_stretch: int = PER_STRETCH) -> Landmarks:
    """The highest peaks of each stretch of the run, so that quiet stretches have some too."""
    peaks = _clear_of_noise(peaks.take(peaks.height > 0))
    if not len(peaks):
        return Landmarks(peaks.mz, peaks.rt, peaks.height, 0.0, 0.0)
    edges = np.linspace(peaks.rt.min(), peaks.rt.max(), STRETCHES + 1)[1:-1]
    stretch = np.searchsorted(edges, peaks.rt)
    order = np.lexsort((peaks.mz, -peaks.height, stretch))
    rank = np.arange(len(order)) - np.searchsorted(stretch[order], stretch[order])
    best = peaks.take(order[rank < per_stretch])
    best = best.take(np.lexsort((best.rt, best.mz)))
    strong = best.take(best.height >= np.quantile(best.height, 0.75))
    return Landmarks(
        best.mz,
        best.rt,
        np.log10(best.height),
        float(np.median(strong.rt_max - strong.rt_min)),
        float(np.median((strong.mz_max - strong.mz_min) / strong.mz) * 1e6),
    )


def _clear_of_noise(peaks: Peaks) -> Peaks:
    """Ripples on a background ion recur in every run, and in a blank can outnumber the peaks."""
    sn = np.nan_to_num(peaks.sn, nan=CLEAR_SN)
    clearest = np.sort(sn)[-_KEPT_ANYWAY:]
    return peaks.take(sn >= clearest.min(initial=CLEAR_SN))


@dataclass(frozen=True)
class Pairs:
    """Landmark `own` of a run may be landmark `other` of the reference, `shift` seconds later."""

    own: Ints
    other: Ints
    time: Floats
    shift: Floats
    error_ppm: Floats
    log_ratio: Floats

    def __len__(self) -> int:
        return len(self.own)

    def take(self, rows: Flags) -> "Pairs":
        """The pairs at `rows`."""
        return Pairs(*(column[rows] for column in vars(self).values()))

    def share_of_rivals(self, strength: Floats) -> Floats:
        """Each pair's part of the strength of all pairs that claim one of its two landmarks."""
        own = np.bincount(self.own, strength)[self.own]
        other = np.bincount(self.other, strength)[self.other]
        return strength / np.maximum(own, other)


def mz_neighbours(mz: Floats, ordered: Floats, tolerance_ppm: float) -> tuple[Ints, Ints]:
    """For each m/z, the start and stop of the `ordered` values within the tolerance."""
    reach = np.minimum(mz * tolerance_ppm * 1e-6, MAX_SEARCH_MZ)
    return np.searchsorted(ordered, mz - reach), np.searchsorted(ordered, mz + reach, "right")


def possible_pairs(run: Landmarks, reference: Landmarks, max_shift_seconds: float) -> Pairs:
    """All pairs that are near enough in m/z and time."""
    start, stop = mz_neighbours(run.mz, reference.mz, reference.search_ppm)
    counts = stop - start
    own = np.repeat(np.arange(len(run)), counts)
    other = np.arange(len(own)) + np.repeat(stop - np.cumsum(counts), counts)
    pairs = Pairs(
        own,
        other,
        run.rt[own],
        reference.rt[other] - run.rt[own],
        (run.mz[own] / reference.mz[other] - 1) * 1e6,
        run.log_height[own] - reference.log_height[other],
    )
    return pairs.take(np.abs(pairs.shift) <= max_shift_seconds)
