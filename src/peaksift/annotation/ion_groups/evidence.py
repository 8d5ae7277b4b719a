"""The log odds that two features are ions of one compound, and not two that met by chance."""

from dataclasses import dataclass

import numpy as np

from peaksift.annotation.ion_groups.calibration import calibrate, mass_unit, quantile
from peaksift.annotation.ion_groups.ions import Ions
from peaksift.annotation.ion_groups.pairs import PairFinder
from peaksift.core.arrays import Floats, Ints, Singles

ACCEPTED_LOG_ODDS = 1.0  # above even odds, as a wrong join hides a compound

_MASS_REACH_IN_SIGMAS = 6.0  # no other evidence makes up for a wider miss
_WIDEST_REACH_MZ = 0.3  # short of the next doubly charged isotope
_LEAST_DRIFT_PPM = 3.0  # of a mass difference, by which a calibration is wrong across the spectrum
OCCUPIED_MZ = 0.25  # of each unit of m/z, the part where organic ions of one size lie
# Limits in log odds, as the models' tails cannot be trusted: a match proves less than a mismatch.
_AREA_EVIDENCE = (-9.0, 6.0)
_SHAPE_EVIDENCE = (-4.0, 2.5)
_LEAST_SIGMA = 0.35  # of a related pair's log distance
_SIGMAS_TO_UNRELATED = 3.5  # related pairs lie at least this far under the unrelated median
# Unrelated pairs: up to so many, this share of the features apart in time.
_UNRELATED_PAIRS, _UNRELATED_APART = 2000, 20
# With fewer, their distances are taken to be the usual ones.
_FEWEST_UNRELATED, _USUAL_SHAPE_DISTANCE, _USUAL_LOG_SIGMA = 20, 0.1, 0.4
_LEAST_UNRELATED_SIGMA = 0.1
_STUDENT_SIGMAS_AT_5 = 2.1  # the 5 % quantile of Student's t with 4 degrees of freedom

_LogNormal = tuple[Floats | float, float]  # a median, and the standard deviation of the logarithm


@dataclass(frozen=True)
class Relation:
    """How a kind of partner differs from a 13C ion.

    Its errors are `slack` times as large. `rivals` is the number of other compounds, for each
    peak width of time, that have the very same mass difference, as relatives in a pathway do.
    `area_scatter` is the area distance that is added as the ion's yield varies from run to run.
    """

    slack: float
    rivals: float
    area_scatter: float


ISOTOPE = Relation(slack=1.0, rivals=0.0003, area_scatter=0.0)
ADDUCT = Relation(slack=1.3, rivals=0.003, area_scatter=0.04)


@dataclass(frozen=True)
class Links:
    """Pairs of features, with the log odds of each."""

    one: Ints
    other: Ints
    log_odds: Floats


class IonPairScorer:
    """Weighs mass difference, co-elution, shape and areas, taking them to be independent."""

    def __init__(self, ions: Ions) -> None:
        self.ions = ions
        self.finder = PairFinder(ions)
        self.calibration = calibrate(ions, self.finder)
        self._strength = ions.strength
        self._crowding = self.finder.crowding() / OCCUPIED_MZ
        self._oddness = _oddness(ions.roots, self.finder.rows)
        one, other = self._unrelated_pairs()
        self._unrelated_area = _unrelated(
            ions.area_distance(one, other) / self._usual_area_distance(one, other), usual=1.0
        )
        shapes = ions.shape_distance(one, other) if ions.outlines else np.empty(0)
        self._unrelated_shape = _unrelated(shapes, _USUAL_SHAPE_DISTANCE)

    def links(
        self, rows: Ints, mz: Floats, prior: float, relation: Relation, spread_mz: float = 0.0
    ) -> Links:
        """The features that could be each row's partner at `mz`, give or take `spread_mz`."""
        widest = self._mass_sigma(rows, mz, np.full(len(rows), -np.inf), relation)
        reach = np.minimum(_MASS_REACH_IN_SIGMAS * widest + spread_mz, _WIDEST_REACH_MZ)
        one, other, miss = self.finder.partners(rows, mz, reach)
        ions, weaker = self.ions, np.minimum(self._strength[one], self._strength[other])
        sigma = self._mass_sigma(one, ions.mz[other], weaker, relation)
        beyond = np.maximum(np.abs(miss) - spread_mz, 0)
        exact = student(0 * sigma, sigma)
        mass = student(beyond, sigma) / (1 + 2 * spread_mz * exact)
        stronger = np.where(self._strength[one] >= self._strength[other], one, other)
        late = (ions.rt[other] - ions.rt[one]) / ions.width[stronger]
        time = student(late, relation.slack * self.calibration.time_error.at(weaker))
        log_odds = np.log(prior * mass * time / (self._crowding[one] + relation.rivals * exact))
        hopeful = log_odds > ACCEPTED_LOG_ODDS - _AREA_EVIDENCE[1] - _SHAPE_EVIDENCE[1]
        stronger, fainter = stronger[hopeful], (one + other - stronger)[hopeful]
        log_odds = log_odds[hopeful] + self._similarity(stronger, fainter, relation)
        return Links(one[hopeful], other[hopeful], log_odds)

    def _mass_sigma(self, one: Ints, mz: Floats, weaker: Floats, relation: Relation) -> Floats:
        """The error of a mass difference. Over many daltons the calibration's error adds to it."""
        curve, own = self.calibration.mass_error, self.ions.mz[one]
        ppm = np.where(np.isfinite(weaker), curve.at(weaker), curve.value.max())
        unit = mass_unit(np.maximum(mz, own), self.calibration.unit_resolution)
        drift = 1e-6 * max(_LEAST_DRIFT_PPM, curve.value.min()) * np.abs(mz - own)
        return np.hypot(relation.slack * ppm * unit, drift)

    def area_scatter(self, one: Ints, other: Ints) -> Floats:
        """The part of these pairs' area distance that 13C pairs of their strength do not have."""
        noise = self.calibration.area.centre.at(
            np.minimum(self._strength[one], self._strength[other])
        )
        return np.sqrt(np.maximum(self.ions.area_distance(one, other) ** 2 - noise**2, 0))

    def _similarity(self, stronger: Ints, fainter: Ints, relation: Relation) -> Floats:
        ions, total = self.ions, np.zeros(len(stronger))
        weaker, slack = self._strength[fainter], relation.slack
        if ions.has_pattern:
            area, (centre, sigma) = self.calibration.area, self._unrelated_area
            found = _log_ratio(
                ions.area_distance(stronger, fainter),
                (np.hypot(area.centre.at(weaker), relation.area_scatter), slack * area.sigma),
                (centre * self._usual_area_distance(stronger, fainter), sigma),
            )
            total += np.clip(found, *_AREA_EVIDENCE)
        if ions.outlines:
            shape = self.calibration.shape
            related = slack * shape.centre.at(weaker), slack * shape.sigma
            found = _log_ratio(
                ions.shape_distance(stronger, fainter), related, self._unrelated_shape
            )
            total += np.clip(found, *_SHAPE_EVIDENCE)
        return total

    def _usual_area_distance(self, one: Ints, other: Ints) -> Floats:
        """For two ions that each depart from the study's mean pattern in their own way."""
        return np.sqrt(self._oddness[one] + self._oddness[other])

    def _unrelated_pairs(self) -> tuple[Ints, Ints]:
        """Features that elute a little apart."""
        rows = self.finder.rows[np.argsort(self.ions.rt[self.finder.rows], kind="stable")]
        apart = len(rows) // _UNRELATED_APART + 1
        sparse = slice(None, None, len(rows) // _UNRELATED_PAIRS + 1)
        return rows[:-apart][sparse], rows[apart:][sparse]


def _oddness(roots: Singles, rows: Ints) -> Floats:
    """How far each feature's areas lie from the mean pattern of `rows`, squared."""
    count = max(len(rows), 2)
    weights = np.bincount(rows, minlength=len(roots)).astype(np.float32) / count
    mean = np.einsum("f,fr->r", weights, roots).astype(np.float64)
    squared = 1 - 2 * np.einsum("fr,r->f", roots, mean) + mean @ mean
    return np.maximum(squared * count / (count - 1), 1e-6)


def _unrelated(distances: Floats, usual: float) -> tuple[float, float]:
    """The median of unrelated pairs' distances, and the scale of their logarithm's lower tail."""
    if len(distances) < _FEWEST_UNRELATED:
        return usual, _USUAL_LOG_SIGMA
    median, low = (max(quantile(distances, share), 1e-3) for share in (0.5, 0.05))
    return median, max(float(np.log(median / low)) / _STUDENT_SIGMAS_AT_5, _LEAST_UNRELATED_SIGMA)


def _log_ratio(distance: Floats, related: _LogNormal, unrelated: _LogNormal) -> Floats:
    """The evidence of a distance, which falls from the one median to the other."""
    far, unrelated_sigma = np.log(unrelated[0]), unrelated[1]
    near = np.minimum(np.log(related[0]), far)
    # However loosely one compound's ions agree, they hardly ever look wholly unrelated.
    sigma = np.clip((far - near) / _SIGMAS_TO_UNRELATED, _LEAST_SIGMA, related[1])
    seen = np.maximum(np.log(np.maximum(distance, 1e-9)), near)
    if_related = -0.5 * ((seen - near) / sigma) ** 2 - np.log(sigma * np.sqrt(2 * np.pi))
    if_unrelated = np.log(student(np.minimum(seen - far, 0), unrelated_sigma))
    # Where the two medians meet, the distance tells nothing, whatever their spreads.
    return (if_related - if_unrelated) * np.minimum((far - near) / sigma, 1)


def student(miss: Floats, sigma: Floats | float) -> Floats:
    """Student's density with 4 degrees of freedom: real errors have long tails."""
    return 0.375 / sigma * (1 + (miss / sigma) ** 2 / 4) ** -2.5
