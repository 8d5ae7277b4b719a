"""Tree ensembles: the papers' random forest, and the calibrated one that `train` defaults to."""

from typing import Any

import numpy as np
import pandas as pd

from peaksift.classify.calibration import calibration
from peaksift.classify.fit import Fit, Task
from peaksift.classify.model import matrix
from peaksift.classify.predictors import prepared
from peaksift.classify.scorers import Blend, Forest
from peaksift.classify.study import fold_of
from peaksift.classify.trees import plain_forest
from peaksift.core.arrays import Flags, Floats

RANDOM_FOREST_TREES = 500  # the default of R's randomForest, which Kumler 2023 used
EXTRA_TREES = 300
_CALIBRATION_FOLDS = 4
_CALIBRATION_TREES = 75


def fit_random_forest(task: Task) -> Fit:
    """Breiman's forest: full-grown trees on bootstrap samples."""
    from sklearn.ensemble import RandomForestClassifier

    inputs, good = prepared(task.examples.table, task.predictors), task.examples.good
    values = matrix(inputs, task.examples.table)
    grown = RandomForestClassifier(RANDOM_FOREST_TREES, random_state=task.seed).fit(values, good)
    terms = pd.DataFrame({"term": task.predictors, "importance": grown.feature_importances_})
    if task.explain:
        terms["accuracy_decrease"] = _accuracy_decrease(grown, values, good, task.seed)
    return Fit(inputs, plain_forest(grown), terms)


def fit_extra_trees(task: Task) -> Fit:
    """Extremely randomised trees, whose votes are calibrated on labels that they did not see."""
    inputs, good = prepared(task.examples.table, task.predictors), task.examples.good
    values = matrix(inputs, task.examples.table)
    fold, unseen = fold_of(good, _CALIBRATION_FOLDS, task.seed), np.zeros(len(good))
    for k in np.unique(fold):
        part, _ = _extra_trees(values[fold != k], good[fold != k], _CALIBRATION_TREES, task.seed)
        unseen[fold == k] = part.log_odds(values[fold == k])
    forest, importance = _extra_trees(values, good, EXTRA_TREES, task.seed)
    line = calibration(unseen, good).scorer
    terms = pd.DataFrame({"term": task.predictors, "importance": importance})
    return Fit(inputs, Blend(line.intercept, line.coefficients, (forest,)), terms)


def _extra_trees(values: Floats, good: Flags, trees: int, seed: int) -> tuple[Forest, Floats]:
    from sklearn.ensemble import ExtraTreesClassifier

    grown = ExtraTreesClassifier(trees, min_samples_leaf=2, random_state=seed).fit(values, good)
    return plain_forest(grown), grown.feature_importances_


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
