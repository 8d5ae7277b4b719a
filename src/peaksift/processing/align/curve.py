"""A robust smooth curve through observed shifts of time."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.alignment import Warp
from peaksift.core.arrays import Floats
from peaksift.core.robust import cauchy_weights, spread

MAX_SHIFT_SHARE = 0.25  # the greatest drift looked for, of the reference's length
MAX_CELLS, MAX_KNOTS = 200, 60  # no column drifts in finer detail, and the cost grows steeply
MIN_SLOPE = 0.2  # of aligned against own time
_FEWEST_CELLS = 3  # fewer show an offset, but no curve
_CELLS_PER_KNOT = 2  # so that no knot follows a single compound
_STIFFNESSES = 10.0 ** np.arange(4.0, -2.1, -0.5)  # from a straight line to one through each cell
_NEARLY_BEST = 1.04  # a stiffer curve is preferred if its error is within this factor
_ROUNDS = 3  # of weighting down outliers; more change nothing
_APEX_SCANS = 0.5  # an apex is known no better
_LEAST_DRIFT_SCANS = 0.25  # a smaller drift is not worth moving a run's times for
_TENSION = 0.003  # the share of the penalty that is on slope, which levels the curve in long gaps
_FULL_CELL = 6  # ions that elute together mostly share one compound's error, so more add little
_REAL_DRIFT = 0.85  # a curve must cut the error of "no drift" to this share


@dataclass(frozen=True)
class Drift:
    """The seconds to add to a run's times: straight between knots, level beyond them.

    `facts` say what the estimate rests on.
    """

    knots: Floats
    shift: Floats
    facts: dict[str, float]

    def at(self, times: Floats) -> Floats:
        """The shift at each of the run's own times."""
        return np.interp(times, self.knots, self.shift)


NO_DRIFT = Drift(np.zeros(1), np.zeros(1), {})


def rising_warp(times: Floats, shift: Floats) -> Warp:
    """The warp that adds `shift`, evened out wherever it would turn time back."""
    level = (1 - MIN_SLOPE) * times + shift
    forward = np.maximum.accumulate(level)
    backward = np.minimum.accumulate(level[::-1])[::-1]
    return Warp(times, times + shift + ((forward + backward) / 2 - level))


def fit_drift(times: Floats, shifts: Floats, cell_seconds: float, scan_seconds: float) -> Drift:
    """A penalised spline through the shifts, as stiff as cross-validation allows.

    Observations within `cell_seconds` are pooled first, or an ion's isotopes would vouch for it.
    The curve is zero if it predicts left-out cells no better than zero does.
    """
    times, shifts, weights = _cell_medians(times, shifts, cell_seconds)
    if len(times) < _FEWEST_CELLS:
        level = float(np.average(shifts, weights=weights))
        return Drift(times[:1], np.array([level]), {}) if abs(level) > scan_seconds else NO_DRIFT
    resolved = _FEWEST_CELLS + int((times[-1] - times[0]) / (_CELLS_PER_KNOT * cell_seconds))
    knots = np.linspace(times[0], times[-1], min(MAX_KNOTS, 2 * len(times), resolved))
    basis = np.maximum(0, 1 - np.abs(times[:, None] - knots) / (knots[1] - knots[0]))
    left_out = shifts - _running_median(shifts)
    for _ in range(_ROUNDS):
        errors = np.abs(left_out) * np.sqrt(weights)
        scale = max(spread(errors), _APEX_SCANS * scan_seconds)
        robust = weights * cauchy_weights(errors, scale)
        values, left_out = _cross_validated(basis, shifts, robust)
    drifts = robust @ left_out**2 < _REAL_DRIFT * (robust @ shifts**2)
    if not drifts or np.abs(values).max() < _LEAST_DRIFT_SCANS * scan_seconds:
        return NO_DRIFT
    return Drift(knots, values, {})


def _cell_medians(times: Floats, shifts: Floats, seconds: float) -> tuple[Floats, Floats, Floats]:
    """The mean time, median shift and weight of each cell of time that holds observations."""
    cell = (times - times.min()) // max(seconds, float(np.ptp(times)) / MAX_CELLS)
    order = np.lexsort((shifts, cell))
    _, first, counts = np.unique(cell[order], return_index=True, return_counts=True)
    ranked = shifts[order]
    medians = (ranked[first + (counts - 1) // 2] + ranked[first + counts // 2]) / 2
    centres = np.add.reduceat(times[order], first) / counts
    return centres, medians, counts / (1 + (counts - 1) / _FULL_CELL)


def _running_median(values: Floats, reach: int = 4) -> Floats:
    padded = np.pad(values, reach, mode="edge")
    return np.median(np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1), axis=1)


def _cross_validated(basis: Floats, shifts: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The knots' values under the best stiffness, and the leave-one-out errors."""
    identity = np.eye(basis.shape[1])
    bend, slope = np.diff(identity, 2, axis=0), np.diff(identity, axis=0)
    penalty = bend.T @ bend + _TENSION * slope.T @ slope
    weighted = basis.T * weights
    gram = weighted @ basis
    smoothers = np.linalg.inv(gram + _STIFFNESSES[:, None, None] * penalty) @ weighted
    values = smoothers @ shifts
    leverage = (smoothers * basis.T).sum(axis=1)
    left_out = (shifts - values @ basis.T) / np.maximum(1 - leverage, 1e-6)
    errors = np.abs(left_out) @ weights
    best = np.argmax(errors <= _NEARLY_BEST * errors.min() + 1e-12)
    return values[best], left_out[best]
