"""The log odds that two features are ions of one compound, and not two that met by chance."""

from dataclasses import dataclass

import numpy as np

from peaksift.compounds.calibration import Spread, calibrate, mass_unit, quantile
from peaksift.compounds.ions import Ions
from peaksift.compounds.pairs import Finder
from peaksift.core.arrays import Floats, Ints

ACCEPTED_LOG_ODDS = 1.0

_MASS_REACH_IN_SIGMAS = 6.0
_WIDEST_REACH_MZ = 0.3
_OCCUPIED_MZ = 0.25  # of each unit of m/z, the part where organic ions of one size lie
_AREA_EVIDENCE = (-9.0, 6.0)
_SHAPE_EVIDENCE = (-3.0, 2.5)


@dataclass(frozen=True)
class Relation:
    """How a kind of partner differs from a 13C ion.

    Its errors are `slack` times as large. `rivals` is the number of other compounds, for each
    peak width of time, that have the very same mass difference, as relatives in a pathway do.
    """

    slack: float
    rivals: float


ISOTOPE = Relation(slack=1.0, rivals=0.0003)
ADDUCT = Relation(slack=1.3, rivals=0.003)


@dataclass(frozen=True)
class Links:
    """Pairs of features, with the log odds of each."""

    one: Ints
    other: Ints
    log_odds: Floats


class Judge:
    """Weighs mass difference, co-elution, shape and areas, taking them to be independent."""

    def __init__(self, ions: Ions) -> None:
        self.ions = ions
        self.finder = Finder(ions)
        self.calibration = calibrate(ions, self.finder)
        self._strength = ions.strength
        self._crowding = self.finder.crowding() / _OCCUPIED_MZ
        mean_pattern = ions.roots[self.finder.rows].sum(axis=0) / max(len(self.finder.rows), 1)
        own = 1 - 2 * (ions.roots @ mean_pattern) + mean_pattern @ mean_pattern
        self._oddness = np.maximum(own.astype(np.float64), 1e-6)
        one, other = self._unrelated_pairs()
        self._unrelated_area = _unrelated(
            ions.area_distance(one, other) / self._usual_area_distance(one, other), usual=1.0
        )
        shapes = ions.shape_distance(one, other) if ions.outlines else np.empty(0)
        self._unrelated_shape = _unrelated(shapes, usual=0.1)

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
        mass = _student(beyond, sigma) / (1 + 2 * spread_mz * _student(0 * sigma, sigma))
        stronger = np.where(self._strength[one] >= self._strength[other], one, other)
        late = (ions.rt[other] - ions.rt[one]) / ions.width[stronger]
        time = _student(late, relation.slack * self.calibration.time_error.at(weaker))
        log_odds = np.log(prior * mass * time / (self._crowding[one] + relation.rivals * mass))
        hopeful = log_odds > ACCEPTED_LOG_ODDS - _AREA_EVIDENCE[1] - _SHAPE_EVIDENCE[1]
        stronger, fainter = stronger[hopeful], (one + other - stronger)[hopeful]
        log_odds = log_odds[hopeful] + self._likeness(stronger, fainter, relation)
        return Links(one[hopeful], other[hopeful], log_odds)

    def _mass_sigma(self, one: Ints, mz: Floats, weaker: Floats, relation: Relation) -> Floats:
        """The error of a mass difference. Over many daltons the calibration's error adds to it."""
        curve, own = self.calibration.mass_error, self.ions.mz[one]
        ppm = np.where(np.isfinite(weaker), curve.at(weaker), curve.value.max())
        unit = mass_unit(np.maximum(mz, own), self.calibration.unit_resolution)
        drift = 1e-6 * max(3.0, curve.value.min()) * np.abs(mz - own)
        return np.hypot(relation.slack * ppm * unit, drift)

    def _likeness(self, stronger: Ints, fainter: Ints, relation: Relation) -> Floats:
        ions, total = self.ions, np.zeros(len(stronger))
        weaker = self._strength[fainter]
        if ions.has_pattern:
            centre, sigma = self._unrelated_area
            unrelated = centre * self._usual_area_distance(stronger, fainter), sigma
            distance = ions.area_distance(stronger, fainter)
            found = _log_ratio(distance, self.calibration.area, weaker, relation, *unrelated)
            total += np.clip(found, *_AREA_EVIDENCE)
        if ions.outlines:
            distance = ions.shape_distance(stronger, fainter)
            found = _log_ratio(
                distance, self.calibration.shape, weaker, relation, *self._unrelated_shape
            )
            total += np.clip(found, *_SHAPE_EVIDENCE)
        return total

    def _usual_area_distance(self, one: Ints, other: Ints) -> Floats:
        """For two ions that each depart from the study's mean pattern in their own way."""
        return np.sqrt(self._oddness[one] + self._oddness[other])

    def _unrelated_pairs(self) -> tuple[Ints, Ints]:
        """Features that elute a little apart."""
        rows = self.finder.rows[np.argsort(self.ions.rt[self.finder.rows], kind="stable")]
        apart = len(rows) // 20 + 1
        sparse = slice(None, None, len(rows) // 2000 + 1)
        return rows[:-apart][sparse], rows[apart:][sparse]


def _unrelated(distances: Floats, usual: float) -> tuple[float, float]:
    """The median of unrelated pairs' distances, and the scale of their logarithm's lower tail."""
    if len(distances) < 20:
        return usual, 0.4
    median, low = (max(quantile(distances, share), 1e-3) for share in (0.5, 0.05))
    return median, max(float(np.log(median / low)) / 2.1, 0.1)


def _log_ratio(
    distance: Floats,
    related: Spread,
    weaker: Floats,
    relation: Relation,
    unrelated_centre: Floats | float,
    unrelated_sigma: float,
) -> Floats:
    """The evidence of a distance, which falls from the one centre to the other."""
    far = np.log(unrelated_centre)
    near = np.minimum(np.log(relation.slack * related.centre.at(weaker)), far)
    seen = np.clip(np.log(np.maximum(distance, 1e-9)), near, far + unrelated_sigma)
    sigma = relation.slack * related.sigma
    if_related = -0.5 * ((seen - near) / sigma) ** 2 - np.log(sigma * np.sqrt(2 * np.pi))
    if_unrelated = np.log(_student(np.minimum(seen - far, 0), unrelated_sigma))
    # Where the two centres meet, the distance tells nothing, whatever their spreads.
    return (if_related - if_unrelated) * np.minimum((far - near) / sigma, 1)


def _student(miss: Floats, sigma: Floats | float) -> Floats:
    """Student's density with 4 degrees of freedom: real errors have long tails."""
    return 0.375 / sigma * (1 + (miss / sigma) ** 2 / 4) ** -2.5
