"""`default` with labels: extremely randomised trees, blended with the built-in model.

With few labels, trees alone can do worse than no labels at all. So the blend starts as the built-in
model, and departs from it as far as the labels call for.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from peaksift.core.arrays import Flags, Floats
from peaksift.quality.labelled_features import fold_of
from peaksift.quality.models.model import Model, matrix
from peaksift.quality.models.names import model_file
from peaksift.quality.models.predictors import DISPENSABLE, prepared
from peaksift.quality.models.scorers import Blend, Forest, Part
from peaksift.quality.models.store import load_model
from peaksift.quality.training.calibration import calibration
from peaksift.quality.training.fit import Fit, Recipe, TrainingTask
from peaksift.quality.training.logistic import fit_logistic
from peaksift.quality.training.trees import plain_forest

PHRASE = "extra trees blended with the built-in model"

TREES = 300
_CALIBRATION_FOLDS = 4
_CALIBRATION_TREES = 75
# The departures are a shift, a move of weight from the built-in model to the trees, and a change in
# the trees' weight alone. Each is held back by a prior with this standard deviation.
_DEPARTURES = np.array([[1.0, 1.0], [-1.0, 0.0]])
_PRIOR_SD = np.array([0.5, 0.3, 0.35])


@cache
def built_in() -> Model:
    """The `default` model as it comes."""
    return load_model(model_file("default"))


def suits_built_in(table: pd.DataFrame) -> bool:
    """Whether the table has the built-in model's columns, as a run's features have."""
    return all(name in table or name in DISPENSABLE for name in built_in().predictors)


def fit_blended_trees(task: TrainingTask) -> Fit:
    """The weights, which also calibrate, come from trees' votes on labels they did not see."""
    table, good = task.examples.table, task.examples.good
    shared = built_in().inputs if suits_built_in(table) else ()
    inputs = {
        item.name: replace(item, optional=item.name not in task.predictors) for item in shared
    }
    inputs |= {i.name: i for i in prepared(table, task.predictors) if i.name not in inputs}
    values = matrix(tuple(inputs.values()), table)
    fold, unseen = fold_of(good, _CALIBRATION_FOLDS, task.seed), np.zeros(len(good))
    for k in np.unique(fold):
        part, _ = _extra_trees(values[fold != k], good[fold != k], _CALIBRATION_TREES, task.seed)
        unseen[fold == k] = part.log_odds(values[fold == k])
    forest, importance = _extra_trees(values, good, TREES, task.seed)
    terms = pd.DataFrame({"term": list(inputs), "importance": importance})
    if not shared:
        line = calibration(unseen, good).scorer
        blend = Blend(line.intercept, line.coefficients, (forest,))
        return Fit(tuple(inputs.values()), blend, terms)
    prior = Part(np.arange(len(shared)), built_in().scorer)
    opinions = np.column_stack([unseen, prior.log_odds(values)])
    line = fit_logistic(opinions @ _DEPARTURES, good, _PRIOR_SD**-2, opinions[:, 1]).scorer
    weights = _DEPARTURES @ line.coefficients + [0, 1]
    details: dict[str, float | str] = {
        "weight_of_the_trees": float(weights[0]),
        "weight_of_the_built-in_model": float(weights[1]),
    }
    blend = Blend(line.intercept, weights, (forest, prior))
    return Fit(tuple(inputs.values()), blend, terms, details)


def _extra_trees(values: Floats, good: Flags, trees: int, seed: int) -> tuple[Forest, Floats]:
    from sklearn.ensemble import ExtraTreesClassifier

    grown = ExtraTreesClassifier(trees, min_samples_leaf=2, random_state=seed).fit(values, good)
    return plain_forest(grown), grown.feature_importances_


RECIPES = {
    "default": Recipe(fit_blended_trees),
}
