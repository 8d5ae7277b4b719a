"""Kantz 2019's models. Each keeps a calibration set aside, to stop and to choose a threshold."""

from dataclasses import replace

import numpy as np
import pandas as pd

from peaksift.core.errors import InputError
from peaksift.quality.evaluation.measures import auc, operating_point
from peaksift.quality.labelled_features import LabelledFeatures, fold_of, shuffled_shares
from peaksift.quality.models.model import matrix
from peaksift.quality.models.names import NEEDS_TORCH
from peaksift.quality.models.predictors import prepared
from peaksift.quality.models.shape_attributes import GROUP_PARAMETERS
from peaksift.quality.training.fit import Fit, Recipe, TrainingTask
from peaksift.quality.training.forests import fit_random_forest
from peaksift.quality.training.logistic import fit_logistic, losses
from peaksift.quality.training.regressions import SAFE_RIDGE, fit_unpenalised

PHRASE = "after Kantz et al. 2019"

# The paper splits its labels 47:27:26 into training, calibration and test sets. The test set is
# one of four folds, which leaves the other two in this ratio.
FOLDS = 4
CALIBRATION_SHARE = 27 / (47 + 27)
_LEAST_GAIN = 1.0  # in log-likelihood; less is what a useless parameter gains by chance


def split(task: TrainingTask) -> tuple[LabelledFeatures, LabelledFeatures]:
    """The training set and the calibration set."""
    aside = shuffled_shares(task.examples.good, task.seed) < CALIBRATION_SHARE
    return task.examples.take(~aside), task.examples.take(aside)


def fit_forward(task: TrainingTask) -> Fit:
    """Add the parameter that helps the training set most, while the calibration set gains too."""
    training, held = split(task)
    inputs = prepared(training.table, task.predictors)
    values, unseen = matrix(inputs, training.table), matrix(inputs, held.table)
    good, chosen, best = training.good, list[int](), np.inf

    def errors(columns: list[int]) -> tuple[float, float]:
        scorer = fit_logistic(values[:, columns], good, SAFE_RIDGE).scorer
        return (
            losses(scorer.log_odds(values[:, columns]), good).sum(),
            losses(scorer.log_odds(unseen[:, columns]), held.good).sum(),
        )

    while rest := [i for i in range(len(inputs)) if i not in chosen]:
        (_, error), column = min((errors([*chosen, i]), i) for i in rest)
        if error > best - _LEAST_GAIN:
            break
        chosen, best = [*chosen, column], error
    names = tuple(task.predictors[i] for i in chosen)
    fit = fit_unpenalised(replace(task, examples=training, predictors=names))
    return _with_operating_point(fit, held)


def fit_parameter_forest(task: TrainingTask) -> Fit:
    """A random forest on all the group parameters."""
    training, held = split(task)
    return _with_operating_point(fit_random_forest(replace(task, examples=training)), held)


def fit_image_network(task: TrainingTask) -> Fit:
    """The convolutional network on images."""
    try:
        from peaksift.quality.training.network import train_network
    except ImportError as error:
        raise InputError(NEEDS_TORCH) from error
    training, held = split(task)
    network, details = train_network(training, held, task.seed, task.search)
    return _with_operating_point(Fit((), network, details=details), held)


def _with_operating_point(fit: Fit, held: LabelledFeatures) -> Fit:
    model = fit.model(held).lenient()
    point = operating_point(model.probability(held.table, held.images), held.good)
    return replace(fit, details={**fit.details, "operating_point": point})


def single_variable_ranking(
    examples: LabelledFeatures, names: tuple[str, ...], seed: int
) -> pd.DataFrame:
    """Each metric's cross-validated error, log loss and AUC as the only predictor, best first."""
    good, rows = examples.good, []
    fold = fold_of(good, 5, seed)
    for item in prepared(examples.table, names):
        values, log_odds = item.values(examples.table)[:, None], np.zeros(len(good))
        for k in np.unique(fold):
            scorer = fit_logistic(values[fold != k], good[fold != k], SAFE_RIDGE).scorer
            log_odds[fold == k] = scorer.log_odds(values[fold == k])
        error = ((log_odds >= 0) != good).mean()
        rows.append((item.name, error, losses(log_odds, good).mean(), auc(log_odds, good)))
    ranking = pd.DataFrame(rows, columns=["metric", "error", "log_loss", "AUC"])
    return ranking.sort_values(["error", "log_loss"], ignore_index=True)


RECIPES = {
    "kantz-logistic": Recipe(fit_forward, GROUP_PARAMETERS, FOLDS, repeats=5),
    "kantz-forest": Recipe(fit_parameter_forest, GROUP_PARAMETERS, FOLDS),
    "kantz-network": Recipe(fit_image_network, (), FOLDS, repeats=1),
}
