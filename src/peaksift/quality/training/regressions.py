"""Kumler 2023's logistic models: unpenalised, and with the elastic net."""

import math
from functools import partial

import numpy as np
import pandas as pd

from peaksift.core.arrays import Floats
from peaksift.quality.models.model import ScaledMetric, matrix
from peaksift.quality.models.predictors import FULL, TWO_PARAMETER, XCMS, prepared
from peaksift.quality.training.fit import Fit, Recipe, TrainingTask
from peaksift.quality.training.logistic import fit_logistic

PHRASE = "after Kumler et al. 2023"

INTERCEPT = "(intercept)"
_DETERMINED = 1e-6  # standard deviations of a metric left unexplained by the others: rounding
SAFE_RIDGE = 1.0  # a standard normal prior on each standardised coefficient


def fit_unpenalised(task: TrainingTask) -> Fit:
    """Maximum likelihood with Wald tests; with a mild ridge where the classes are separated."""
    table, good = task.examples.table, task.examples.good
    inputs, cautions = _independent(prepared(table, task.predictors), table), []
    if repeats := [name for name in task.predictors if name not in {i.name for i in inputs}]:
        cautions.append(f"Left out, as other metrics determine them: {', '.join(repeats)}.")
    estimate = fit_logistic(matrix(inputs, table), good)
    if not estimate.converged:
        estimate = fit_logistic(matrix(inputs, table), good, SAFE_RIDGE)
        cautions.append(
            "The metrics separate Good from Bad perfectly, so plain logistic regression has no "
            "finite answer; a mild ridge penalty was used."
        )
    back = _to_raw_units(inputs)
    values, errors = back @ estimate.values, np.sqrt(np.diag(back @ estimate.covariance @ back.T))
    terms = _terms(inputs, values).assign(std_error=errors, z=values / errors)
    terms["p"] = [math.erfc(abs(z) / math.sqrt(2)) for z in terms["z"]]
    return Fit(inputs, estimate.scorer, terms, cautions=tuple(cautions))


def fit_elastic_net(task: TrainingTask, mix: float) -> Fit:
    """A ridge if `mix` is 0, and a lasso if it is 1."""
    from peaksift.quality.training.penalised import fit_penalised  # imports scikit-learn

    table = task.examples.table
    inputs = prepared(table, task.predictors)
    scorer, strength = fit_penalised(matrix(inputs, table), task.examples.good, mix, task.seed)
    standardised = np.r_[scorer.intercept, scorer.coefficients]
    terms = _terms(inputs, _to_raw_units(inputs) @ standardised).assign(standardised=standardised)
    return Fit(inputs, scorer, terms, {"penalty": strength})


def _independent(inputs: tuple[ScaledMetric, ...], table: pd.DataFrame) -> tuple[ScaledMetric, ...]:
    """The inputs that are no linear combination of earlier ones."""
    columns, kept = matrix(inputs, table), list[int]()
    for i in range(len(inputs)):
        if np.linalg.matrix_rank(columns[:, [*kept, i]], _DETERMINED * len(table) ** 0.5) > len(
            kept
        ):
            kept.append(i)
    return tuple(inputs[i] for i in kept or [0])


def _to_raw_units(inputs: tuple[ScaledMetric, ...]) -> Floats:
    """The matrix that takes standardised estimates to those of the metrics as they are."""
    back = np.diag([1, *(1 / item.scale for item in inputs)])
    back[0, 1:] = [-item.centre / item.scale for item in inputs]
    return back


def _terms(inputs: tuple[ScaledMetric, ...], values: Floats) -> pd.DataFrame:
    return pd.DataFrame({"term": [INTERCEPT, *(item.name for item in inputs)], "estimate": values})


RECIPES = {
    "two-parameter": Recipe(fit_unpenalised, TWO_PARAMETER, repeats=20),
    "xcms": Recipe(fit_unpenalised, XCMS, repeats=20),
    "full": Recipe(fit_unpenalised, FULL, repeats=20),
    "ridge": Recipe(partial(fit_elastic_net, mix=0.0), repeats=5),
    "elastic-net": Recipe(partial(fit_elastic_net, mix=0.5), repeats=5),
    "lasso": Recipe(partial(fit_elastic_net, mix=1.0), repeats=5),
}
