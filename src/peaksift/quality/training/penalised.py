"""scikit-learn's elastic net for logistic regression, with its penalty chosen by cross-validation.

The objective is the mean negative log-likelihood plus
`strength` x (`mix` x sum |b| + (1 - `mix`) / 2 x sum b^2), on standardised inputs.
"""

import warnings
from collections.abc import Iterator

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression

from peaksift.core.arrays import Flags, Floats
from peaksift.quality.labelled_features import fold_of
from peaksift.quality.models.scorers import Logistic
from peaksift.quality.training.logistic import losses

FOLDS = 10
_STRENGTHS = 20  # over four decades: the error changes little from one to the next
_SPAN = 1e-4
_RIDGE_AS_MIX = 1e-3  # no ridge leaves every coefficient 0, so its path starts as this mix's would
_LEAST_STRENGTH = 1e-6  # where the path starts if no metric is related to the labels
_ROUGH, _FINE = 3e-3, 1e-4  # the solver's tolerance in the folds, and in the fit that is kept
_MOST_PASSES = 1000
_PATIENCE = 2  # weaker penalties tried beyond the best; they are the slowest to fit


def fit_penalised(inputs: Floats, good: Flags, mix: float, seed: int) -> tuple[Logistic, float]:
    """The fit at the strongest penalty within one standard error of the best, and that penalty."""
    top = np.abs(inputs.T @ (good - good.mean())).max() / len(good) / max(mix, _RIDGE_AS_MIX)
    strengths = max(top, _LEAST_STRENGTH) * np.geomspace(1, _SPAN, _STRENGTHS)
    folds = min(FOLDS, good.sum(), (~good).sum())
    held = [fold_of(good, folds, seed) == k for k in range(folds)]
    paths = [penalised_path(inputs[~rows], good[~rows], mix, strengths, _ROUGH) for rows in held]
    means, errors = [], []
    for fits in zip(*paths, strict=True):
        pairs = zip(fits, held, strict=True)
        loss = [losses(fit.log_odds(inputs[rows]), good[rows]).mean() for fit, rows in pairs]
        means.append(np.mean(loss))
        errors.append(np.std(loss, ddof=1) / np.sqrt(folds))
        best = int(np.argmin(means))
        if len(means) - 1 - best >= _PATIENCE and means[-1] > means[-2]:
            break
    chosen = int(np.argmax(np.array(means) <= means[best] + errors[best]))
    *_, scorer = penalised_path(inputs, good, mix, strengths[: chosen + 1])
    return scorer, float(strengths[chosen])


def penalised_path(
    inputs: Floats, good: Flags, mix: float, strengths: Floats, tolerance: float = _FINE
) -> Iterator[Logistic]:
    """The fit at each strength, each starting from the last."""
    model = LogisticRegression(
        l1_ratio=mix,
        solver="saga" if mix else "newton-cholesky",
        tol=tolerance if mix else _FINE,
        max_iter=_MOST_PASSES,
        warm_start=True,
        random_state=0,
    )
    for strength in strengths:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)  # the folds judge it as it is
            model.set_params(C=1 / (strength * len(good))).fit(inputs, good)
        coefficients = model.coef_[0].copy()
        # With every coefficient 0, saga stops before its intercept has settled.
        even = np.log(good.sum() / (~good).sum())
        yield Logistic(float(model.intercept_[0] if coefficients.any() else even), coefficients)
