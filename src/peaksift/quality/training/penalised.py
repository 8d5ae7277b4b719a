"""The elastic net for logistic regression, with its penalty chosen by cross-validation.

The objective is the mean negative log-likelihood plus
`strength` x (`mix` x sum |b| + (1 - `mix`) / 2 x sum b^2), on standardised inputs.
"""

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.core.kernel import kernel
from peaksift.quality.labelled_features import fold_of
from peaksift.quality.models.scorers import Logistic, sigmoid
from peaksift.quality.training.logistic import losses, with_intercept

FOLDS = 10
_STRENGTHS = 40
_NEWTON_STEPS = 25
_SWEEPS = 2000
_CONVERGED = 1e-4


def fit_penalised(inputs: Floats, good: Flags, mix: float, seed: int) -> tuple[Logistic, float]:
    """The fit at the strongest penalty within one standard error of the best, and that penalty."""
    strengths = _strengths(inputs, good, mix)
    folds = min(FOLDS, good.sum(), (~good).sum())
    fold, design = fold_of(good, folds, seed), with_intercept(inputs)
    errors = np.zeros((folds, len(strengths)))
    for k in range(folds):
        path = penalised_path(inputs[fold != k], good[fold != k], mix, strengths)
        errors[k] = losses(path @ design[fold == k].T, good[fold == k]).mean(axis=1)
    mean, error = errors.mean(axis=0), errors.std(axis=0, ddof=1) / np.sqrt(folds)
    chosen = int(np.argmax(mean <= (mean + error)[mean.argmin()]))
    values = penalised_path(inputs, good, mix, strengths[: chosen + 1])[-1]
    return Logistic(float(values[0]), values[1:]), float(strengths[chosen])


def _strengths(inputs: Floats, good: Flags, mix: float) -> Floats:
    """Falling from the penalty that leaves no coefficient; a ridge has none, so a stand-in."""
    top = np.abs(inputs.T @ (good - good.mean())).max() / len(good) / max(mix, 1e-3)
    span = 1e-4 if len(good) > inputs.shape[1] or mix == 0 else 1e-2
    return max(top, 1e-6) * np.geomspace(1, span, _STRENGTHS)


def penalised_path(inputs: Floats, good: Flags, mix: float, strengths: Floats) -> Floats:
    """The intercept and coefficients at each strength, each fit starting from the last."""
    design, values = with_intercept(inputs), np.zeros(inputs.shape[1] + 1)
    path = np.zeros((len(strengths), len(values)))
    for i, strength in enumerate(strengths):
        for _ in range(_NEWTON_STEPS):
            fitted, before = sigmoid(design @ values), values.copy()
            curvature = (design.T * np.maximum(fitted * (1 - fitted), 1e-5)) @ design / len(good)
            slope = design.T @ (good - fitted) / len(good)
            _descend(curvature, slope, values, strength * mix, strength * (1 - mix))
            if np.abs(values - before).max() < 10 * _CONVERGED:
                break
        path[i] = values
    return path


@kernel
def _descend(curvature: Floats, slope: Floats, values: Floats, lasso: float, ridge: float) -> None:
    """Coordinate descent on the quadratic about `values`, in place. The first is not penalised."""
    for _ in range(_SWEEPS):
        largest = 0.0
        for j in range(len(values)):
            pull = slope[j] + curvature[j, j] * values[j]
            if j == 0:
                best = pull / curvature[j, j]
            elif abs(pull) <= lasso:
                best = 0.0
            else:
                best = (pull - lasso if pull > 0 else pull + lasso) / (curvature[j, j] + ridge)
            step = best - values[j]
            if step != 0:
                values[j] = best
                largest = max(largest, abs(step))
                for k in range(len(values)):
                    slope[k] -= curvature[j, k] * step
        if largest < _CONVERGED:
            break
