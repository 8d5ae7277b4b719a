"""The papers' random forest."""

from typing import Any

import numpy as np
import pandas as pd

from peaksift.core.arrays import Flags, Floats
from peaksift.quality.models.model import matrix
from peaksift.quality.models.predictors import prepared
from peaksift.quality.training.fit import Fit, Recipe, TrainingTask
from peaksift.quality.training.trees import plain_forest

PHRASE = "after Kumler et al. 2023"

RANDOM_FOREST_TREES = 500  # the default of R's randomForest, which Kumler 2023 used


def fit_random_forest(task: TrainingTask) -> Fit:
    """Breiman's forest: full-grown trees on bootstrap samples."""
    from sklearn.ensemble import RandomForestClassifier

    inputs, good = prepared(task.examples.table, task.predictors), task.examples.good
    values = matrix(inputs, task.examples.table)
    grown = RandomForestClassifier(RANDOM_FOREST_TREES, random_state=task.seed).fit(values, good)
    terms = pd.DataFrame({"term": task.predictors, "importance": grown.feature_importances_})
    if task.explain:
        terms["accuracy_decrease"] = _accuracy_decrease(grown, values, good, task.seed)
    return Fit(inputs, plain_forest(grown), terms)


def _accuracy_decrease(grown: Any, values: Floats, good: Flags, seed: int) -> Floats:
    """The trees' mean loss of out-of-bag accuracy when one metric is shuffled."""
    random, count, drops = np.random.default_rng(seed), values.shape[1], []
    for tree, bag in zip(grown.estimators_, grown.estimators_samples_, strict=True):
        rows = np.setdiff1d(np.arange(len(good)), bag)
        if len(rows):
            copies = np.repeat(values[None, rows].astype(np.float32), count + 1, axis=0)
            copies[np.arange(count), :, np.arange(count)] = values[random.permutation(rows)].T
            votes = tree.predict(copies.reshape(-1, count), check_input=False)
            accuracy = (votes.reshape(count + 1, -1) == good[rows]).mean(axis=1)
            drops.append(accuracy[-1] - accuracy[:-1])
    return np.mean(drops, axis=0)


RECIPES = {
    "forest": Recipe(fit_random_forest),
}
