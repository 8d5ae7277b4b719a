"""A run's mass error as the simplest curve in m/z and time that its matched ions call for."""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.calibration import MassCorrection
from peaksift.core.robust import cauchy_weights, spread
from peaksift.processing.calibrate.search import (
    WINDOW,
    MassPairs,
    chance_of_agreement,
    vote_on_line,
    vote_on_steps,
)

FEWEST_COMPOUNDS = 2  # one may be another compound of nearly the same mass
GREATEST_CHANCE = 1e-3  # that a run is corrected by ions that only happen to agree
# Columns of `_mass_terms`: an error that grows with m/z, one that is constant in m/z units, a bend.
MASS_MODELS = ((), (0,), (1,), (0, 1), (0, 1, 2))
HIGHEST_POWER = 3  # of time; what is quicker shows within the run, from scan to scan
IONS_PER_TERM = 4  # so that no term follows one or two ions
# Times the Bayesian criterion's price of a term, as one compound's ions share their errors.
STRICTNESS = 3.0
FINEST_PPM = 0.1  # no error below this is worth a term
KNOTS = 32  # straight lines between so many follow any of the models within 0.1 ppm
ROUNDS = 8  # at most; each may match ions further out along a bend
BELOW, ABOVE = 1.5, 2.0  # factors in m/z by which a curve goes on beyond its ions; then it is level


@dataclass(frozen=True)
class CalibrationFit:
    """A correction, and the pairs of landmark and reference mass that it rests on."""

    correction: MassCorrection
    matches: MassPairs

    @property
    def ions(self) -> int:
        """The number of reference masses that were matched."""
        return len(np.unique(self.matches.other))

    @property
    def misses_ppm(self) -> Floats:
        """What the correction leaves of each match's error."""
        return _misses(self.matches, self.correction)


def fit_error(
    pairs: MassPairs, ppm: float, *, of_run: bool = True, chance: float = GREATEST_CHANCE
) -> CalibrationFit | None:
    """The error that the pairs agree on; None if they might by `chance`.

    `ppm` is the tolerance of a weak point. Only the error `of_run`, which rests on many ions, may
    change in time, and is continued beyond their range of m/z.
    """
    if not len(pairs):
        return None
    window = WINDOW * ppm
    course, steps = vote_on_line(pairs, window), np.empty(0)
    agreeing, by_chance = chance_of_agreement(pairs, course, window)
    if agreeing < FEWEST_COMPOUNDS or by_chance > chance:
        return None
    if of_run:
        steps, levels = vote_on_steps(pairs, pairs.error_ppm - course, window)
        course = course + levels[np.searchsorted(steps, pairs.rt)]
    fit, misses, last_rows = None, pairs.error_ppm - course, np.empty(0, np.int64)
    for done in range(ROUNDS):
        rows = nearest_rows(pairs, misses, ppm)
        if not len(rows) or (done > 1 and len(rows) <= len(last_rows)):
            break
        matches, last_rows = pairs.take(rows), rows
        fit = CalibrationFit(_simplest_curve(matches, misses[rows], steps, of_run), matches)
        misses = _misses(pairs, fit.correction)
    return fit


def nearest_rows(pairs: MassPairs, misses: Floats, ppm: float) -> np.ndarray:
    """Each landmark's pair that misses least, if by no more than `ppm`."""
    near = np.flatnonzero(np.abs(misses) <= ppm)
    near = near[np.lexsort((np.abs(misses[near]), pairs.own[near]))]
    return near[np.diff(pairs.own[near], prepend=-1) > 0]


def _misses(pairs: MassPairs, correction: MassCorrection) -> Floats:
    error = correction.error_ppm(pairs.mz, pairs.rt)
    return (pairs.error_ppm - error) / (1 + 1e-6 * error)


def _simplest_curve(
    matches: MassPairs, misses: Floats, steps: Floats, of_run: bool
) -> MassCorrection:
    """Weighted least squares. `misses` are those from the last estimate, and tell the outliers."""
    misses = misses - np.median(misses)
    scale = max(spread(misses), FINEST_PPM)
    weights = matches.share * cauchy_weights(misses, scale)
    below, above = (BELOW, ABOVE) if of_run else (1.0, 1.0)
    masses = np.geomspace(matches.mz.min() / below, matches.mz.max() * above, KNOTS)
    times = np.linspace(matches.rt.min(), matches.rt.max(), KNOTS)
    times = np.array(sorted({*times, *steps, *np.nextafter(steps, np.inf)}))
    by_mass, by_time = _mass_terms(matches.mz), _time_terms(matches.rt, times, steps)
    design = np.column_stack([np.ones(len(matches)), by_mass, by_time])
    first_time = 1 + by_mass.shape[1]
    models = _models(first_time, len(steps), of_run)
    values = _best_model(design, matches.error_ppm, weights, models, len(np.unique(matches.other)))
    if not values.any():
        return MassCorrection.none()
    level = float(np.median(by_time @ values[first_time:]))
    at_mass = values[0] + level + _mass_terms(masses) @ values[1:first_time]
    if not values[first_time:].any():
        return MassCorrection(np.empty(0), np.empty(0), masses, at_mass)
    at_time = _time_terms(times, times, steps) @ values[first_time:] - level
    return MassCorrection(times, at_time, masses, at_mass)


def _mass_terms(mz: Floats) -> Floats:
    relative = mz / 300  # any m/z in range keeps the equations well conditioned
    return np.column_stack([relative - 1, 1 / relative - 1, np.log(relative)])


def _time_terms(times: Floats, knots: Floats, steps: Floats) -> Floats:
    place = 2 * (times - knots[0]) / max(knots[-1] - knots[0], 1.0) - 1
    return np.hstack([place[:, None] ** np.arange(1, HIGHEST_POWER + 1), times[:, None] > steps])


def _models(first_time: int, steps: int, in_time: bool) -> list[list[int]]:
    """The columns of each model to try. All have the offset, which is column 0."""
    first_step = first_time + HIGHEST_POWER
    drifts = [range(first_time, stop) for stop in range(first_time, first_step + 1)]
    stairs = [range(0), range(first_step, first_step + steps)]
    return [
        [0, *(1 + term for term in mass), *drift, *stair]
        for mass, drift, stair in product(
            MASS_MODELS, drifts if in_time else [range(0)], stairs[: 1 + bool(steps)]
        )
    ]


def _best_model(
    design: Floats, errors: Floats, weights: Floats, models: list[list[int]], ions: int
) -> Floats:
    """Each column's coefficient in the model that best repays its terms; zeros if none does."""
    weights = weights / weights.sum()
    gram, moments = (design.T * weights) @ design, (design.T * weights) @ errors
    gram += 1e-12 * np.eye(len(gram))  # the terms of a narrow range of m/z are nearly alike
    total = float(weights @ errors**2)

    def score(variance: float, terms: int) -> float:
        price = STRICTNESS * math.log(max(ions, 2))
        return ions * math.log(max(variance, FINEST_PPM**2)) + price * terms

    best, least = np.zeros(design.shape[1]), score(total, 0)
    for columns in models:
        if len(columns) > max(1, ions // IONS_PER_TERM):
            continue
        values = np.linalg.solve(gram[columns][:, columns], moments[columns])
        if (found := score(total - float(values @ moments[columns]), len(columns))) < least:
            best, least = np.zeros(design.shape[1]), found
            best[columns] = values
    return best
