"""How alike two ions of one compound are in this study, learnt from its plain 13C pairs."""

from dataclasses import dataclass

import numpy as np

from peaksift.annotation.ion_groups.chemistry import CARBON
from peaksift.annotation.ion_groups.ions import Ions
from peaksift.annotation.ion_groups.pairs import PairFinder, best_of_each
from peaksift.core.arrays import Floats, Ints
from peaksift.core.mass import UNIT_RESOLUTION_MZ

_REACH_MZ = 0.3  # wide enough for a quadrupole
_DECOY_SHIFT = 7.003  # no common isotope, adduct or change of formula
_PAIRS_PER_BIN = 40  # gives a quantile to about a sixth
_MOST_BINS = 8
_PRIOR_PAIRS = 2  # the usual value counts as this many pairs
_UNIT_RESOLUTION_MISS = 0.015  # no high-resolution instrument's 13C pairs typically miss by this
SIGMA_QUANTILE = 0.68  # of a normal error's size
_FALSE_IN_MEDIANS = 5.0  # a pair that misses by more than this many median misses is no 13C pair
_CLEAR_SIGMAS = 2.0  # by which true pairs must outnumber twice the decoys
_LATEST_IN_WIDTHS = 0.5
_LIGHTEST_PROPORTIONAL_MZ = 150.0  # below it, the error of a difference no longer shrinks
# For a study with too few pairs: values that are generous for most instruments.
_USUAL_PPM, _USUAL_UNIT_PPM, _USUAL_WIDTHS, _USUAL_DISTANCE, _USUAL_LOG_SIGMA = (
    3,
    100,
    0.1,
    0.05,
    0.6,
)
# And floors, as 13C pairs agree better than adducts ever do.
_LEAST_WIDTHS, _LEAST_WIDTHS_OF_TABLE, _LEAST_DISTANCE, _LEAST_LOG_SIGMA = 0.02, 0.04, 0.015, 0.4
_SIGMAS_AT_90 = 1.28
_LEAST_PPM = 1.0  # an Orbitrap's strong ions pull their weak neighbours aside by this much


@dataclass(frozen=True)
class Curve:
    """A quantity that depends on the strength of a pair's weaker ion."""

    strength: Floats
    value: Floats

    def at(self, strength: Floats) -> Floats:
        """The value, level beyond the ends."""
        return np.interp(strength, self.strength, self.value)


@dataclass(frozen=True)
class Spread:
    """The centre and standard deviation of the logarithm of a distance."""

    centre: Curve
    sigma: float


@dataclass(frozen=True)
class Calibration:
    """Standard deviations within a compound. `pairs` is 0 where the usual values had to do.

    The mass error is in `mass_unit`s, and the time error in peak widths.
    """

    pairs: int
    unit_resolution: bool
    mass_error: Curve
    time_error: Curve
    area: Spread
    shape: Spread


def mass_unit(mz: Floats, unit_resolution: bool) -> Floats:
    """One ppm; on a quadrupole, whose error does not grow with m/z, one ppm of m/z 400."""
    if unit_resolution:
        return np.full(len(mz), 1e-6 * UNIT_RESOLUTION_MZ)
    return 1e-6 * np.maximum(mz, _LIGHTEST_PROPORTIONAL_MZ)


def calibrate(ions: Ions, finder: PairFinder) -> Calibration:
    """Measure the 13C pairs, if there are clearly more than chance gives."""
    one, other, miss = _plain_pairs(ions, finder, CARBON.shift)
    clear = np.abs(miss) <= _clear_reach(miss, _plain_pairs(ions, finder, _DECOY_SHIFT)[2])
    one, other, miss = one[clear], other[clear], miss[clear]
    unit_resolution = bool(len(miss) and quantile(np.abs(miss), 0.5) > _UNIT_RESOLUTION_MISS)
    errors = np.abs(miss) / mass_unit(ions.mz[other], unit_resolution)
    late = np.abs(ions.rt[other] - ions.rt[one]) / ions.width[one]
    weaker = ions.strength[other]
    median = _curve(weaker, errors, 0.5, _LEAST_PPM, usual=np.nan).at(weaker)
    true = errors <= _FALSE_IN_MEDIANS * median
    one, other = one[true], other[true]
    errors, late, weaker = errors[true], late[true], weaker[true]
    shapes = ions.shape_distance(one, other) if ions.outlines else late[:0]
    usual_ppm = _USUAL_UNIT_PPM if unit_resolution else _USUAL_PPM
    least_widths = _LEAST_WIDTHS if ions.outlines else _LEAST_WIDTHS_OF_TABLE
    return Calibration(
        len(one),
        unit_resolution,
        _curve(weaker, errors, SIGMA_QUANTILE, _LEAST_PPM, usual_ppm),
        _curve(weaker, late, SIGMA_QUANTILE, least_widths, _USUAL_WIDTHS),
        _spread(weaker, ions.area_distance(one, other)),
        _spread(weaker[: len(shapes)], shapes),
    )


def quantile(values: Floats, share: float) -> float:
    """The nearest rank. `np.quantile` would import `numpy.ma`, which takes longer than this job."""
    return float(np.sort(values)[round(share * (len(values) - 1))])


def _clear_reach(misses: Floats, decoy_misses: Floats) -> float:
    """Twice the miss within which true pairs outnumber decoys most surely; -1 if they do not."""
    reaches = _REACH_MZ / 2.0 ** np.arange(10)[::-1]
    found, chance = (np.searchsorted(np.sort(np.abs(m)), reaches) for m in (misses, decoy_misses))
    sureness = (found - 2 * chance) / np.sqrt(found + 4 * chance + 1)
    return 2 * float(reaches[sureness.argmax()]) if sureness.max() >= _CLEAR_SIGMAS else -1.0


def _plain_pairs(ions: Ions, finder: PairFinder, shift: float) -> tuple[Ints, Ints, Floats]:
    """For each real ion, the nearest co-eluting one at this shift that is as strong as its 13C."""
    rows = finder.rows[ions.real[finder.rows]]
    one, other, miss = finder.partners(rows, ions.mz[rows] + shift, np.full(len(rows), _REACH_MZ))
    per_dalton = np.exp(ions.strength[other] - ions.strength[one]) / ions.mz[one]
    likely = (per_dalton > CARBON.least) & (per_dalton < CARBON.most)
    likely &= np.abs(ions.rt[other] - ions.rt[one]) < _LATEST_IN_WIDTHS * ions.width[one]
    one, other, miss = one[likely], other[likely], miss[likely]
    nearest = best_of_each(one, np.abs(miss))
    return one[nearest], other[nearest], miss[nearest]


def _curve(strength: Floats, values: Floats, share: float, least: float, usual: float) -> Curve:
    """A quantile in bins of strength. With few values it is drawn towards any `usual` value."""
    if not len(values):
        return Curve(np.zeros(1), np.array([usual], np.float64))
    count = min(max(len(values) // _PAIRS_PER_BIN, 1), _MOST_BINS)
    bins = np.array_split(np.argsort(strength, kind="stable"), count)
    found = np.array([max(quantile(values[rows], share), least) for rows in bins])
    pull = 0 if np.isnan(usual) else _PRIOR_PAIRS / (_PRIOR_PAIRS + len(values))
    centres = np.array([quantile(strength[rows], 0.5) for rows in bins])
    return Curve(centres, found * (usual / found) ** pull)


def _spread(strength: Floats, distances: Floats) -> Spread:
    centre = _curve(strength, distances, 0.5, _LEAST_DISTANCE, _USUAL_DISTANCE)
    if len(distances) < _PAIRS_PER_BIN:
        return Spread(centre, _USUAL_LOG_SIGMA)
    above = np.log(np.maximum(distances, _LEAST_DISTANCE) / centre.at(strength))
    return Spread(centre, max(quantile(above, 0.9) / _SIGMAS_AT_90, _LEAST_LOG_SIGMA))
