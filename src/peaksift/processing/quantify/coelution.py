"""How closely other ions follow a feature, in time and from run to run."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.features import FeatureBounds
from peaksift.core.kernel import kernel
from peaksift.core.mass import CARBON_13_SHIFT, LOWEST_PROPORTIONAL_MZ
from peaksift.processing.quantify.summed_traces import SummedTraces, correlation, distance

# The heavier ion's area over the lighter one's. The most is for each dalton of the ion's mass: an
# ion of pure carbon has 0.0009. The floor takes area from the fainter, so the least is lenient.
LEAST_13C, MOST_13C_PER_DALTON = 0.003, 0.0012
CHARGES = (1, 2, 3)
# A feature's m/z is taken to be this sure: half its range, but within these limits.
MZ_ERROR_PPM = (3.0, 15.0)
FEATURES_AT_ONCE = 2000  # bounds the memory of their pairs
FEWEST_SHARED_POINTS = 16  # of the 64 of a short trace
FEWEST_RUNS = 4  # that hold either ion, for their areas to tell anything
HELD_SHARE = 0.05  # of an ion's largest area
LEAST_VARIATION = 0.1  # relative: less is what repeated injections of one sample show


@dataclass(frozen=True)
class Ions:
    """What is compared between features. `areas` has 0 where nothing was measured."""

    bounds: FeatureBounds
    sums: SummedTraces
    areas: Floats

    @property
    def mz_error(self) -> Floats:
        """How far each m/z may be off."""
        scale = np.maximum(self.bounds.mz, LOWEST_PROPORTIONAL_MZ) * 1e-6
        half = np.nan_to_num(self.bounds.mz_max - self.bounds.mz_min) / 2
        return half.clip(MZ_ERROR_PPM[0] * scale, MZ_ERROR_PPM[1] * scale)

    def beside(self, rows: Ints, low: Floats, high: Floats) -> tuple[Ints, Ints]:
        """Pairs of a place in `rows` and a feature from `low` to `high` in m/z that elutes there.

        That is, the apex of the one in `rows` lies within the other's bounds.
        """
        bounds, order = self.bounds, np.argsort(self.bounds.mz, kind="stable")
        first, stop = (np.searchsorted(bounds.mz[order], end) for end in (low, high))
        places, others = [], []
        for block in np.array_split(np.arange(len(rows)), 1 + len(rows) // FEATURES_AT_ONCE):
            counts = stop[block] - first[block]
            place = np.repeat(block, counts)
            other = order[np.arange(len(place)) + np.repeat(stop[block] - counts.cumsum(), counts)]
            rt = bounds.rt[rows[place]]
            eluting = (bounds.rt_min[other] <= rt) & (rt <= bounds.rt_max[other])
            places.append(place[eluting])
            others.append(other[eluting])
        return np.concatenate(places), np.concatenate(others)

    def shapes_alike(self, one: Ints, other: Ints) -> Floats:
        """Pearson's r of the pairs' summed traces, over the time that both cover."""
        return _shapes_alike(self.sums.whole, self.sums.start, self.sums.step, one, other)

    def areas_alike(self, one: Ints, other: Ints) -> Floats:
        """Pearson's r of the pairs' areas; NaN if the runs are too few, or `other` too steady.

        `one` is the fainter. It may be lost in some runs, so those that hold it count alone too.
        """
        own, theirs = self.areas[one], self.areas[other]
        seen, held = (areas > HELD_SHARE * areas.max(axis=1)[:, None] for areas in (own, theirs))
        held |= seen  # runs that hold neither, such as blanks, would make any two look alike
        r = _correlations(own, theirs, held)
        enough = seen.sum(axis=1) >= 2 * FEWEST_RUNS
        r = np.maximum(r, np.where(enough, _correlations(own, theirs, seen), -1))
        varies = _means(theirs**2, held) > (1 + LEAST_VARIATION**2) * _means(theirs, held) ** 2
        return np.where(varies & (held.sum(axis=1) >= FEWEST_RUNS), r, np.nan)


def isotope_agreement(ions: Ions) -> Floats:
    """log10(1 - r) with the feature's best 13C partner, lighter or heavier; 0 if it has none.

    r is that of the shapes, or its mean with that of the areas where these can tell.
    """
    mz, total, error = ions.bounds.mz, ions.areas.sum(axis=1), ions.mz_error
    best = np.zeros(len(mz))
    for charge in CHARGES:
        lighter = mz - CARBON_13_SHIFT / charge
        heavy, light = ions.beside(np.arange(len(mz)), lighter - error, lighter + error)
        most = MOST_13C_PER_DALTON * charge * mz[light]
        possible = (total[heavy] > LEAST_13C * total[light]) & (total[heavy] < most * total[light])
        heavy, light = heavy[possible], light[possible]
        shapes, areas = ions.shapes_alike(heavy, light), ions.areas_alike(heavy, light)
        for side in (heavy, light):
            np.maximum.at(best, side, np.where(np.isnan(areas), shapes, (shapes + areas) / 2))
    return distance(best)


@kernel
def _shapes_alike(sums: Floats, start: Floats, step: Floats, one: Ints, other: Ints) -> Floats:
    r = np.zeros(len(one))
    for pair in range(len(one)):
        r[pair] = _shape_r(sums, start, step, one[pair], other[pair])
    return r


@kernel
def _shape_r(sums: Floats, start: Floats, step: Floats, f: int, g: int) -> float:
    size, shared = sums.shape[1], 0
    own, theirs = np.empty(size), np.empty(size)
    for i in range(size):
        place = (start[f] + i * step[f] - start[g]) / step[g]
        if 0 <= place <= size - 1:
            j = min(int(place), size - 2)
            own[shared] = sums[f, i]
            theirs[shared] = sums[g, j] + (place - j) * (sums[g, j + 1] - sums[g, j])
            shared += 1
    return correlation(own[:shared], theirs[:shared]) if shared >= FEWEST_SHARED_POINTS else 0.0


def _correlations(own: Floats, theirs: Floats, counted: Flags) -> Floats:
    """Row by row, over the places that are `counted`."""
    x, y = ((values - _means(values, counted)[:, None]) * counted for values in (own, theirs))
    scale = np.sqrt((x * x).sum(axis=1) * (y * y).sum(axis=1))
    return np.divide((x * y).sum(axis=1), scale, out=np.zeros(len(x)), where=scale > 0)


def _means(values: Floats, counted: Flags) -> Floats:
    return (values * counted).sum(axis=1) / np.maximum(counted.sum(axis=1), 1)
