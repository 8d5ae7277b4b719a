"""scikit-learn's fitted trees, as plain data."""

from typing import Any

import numpy as np

from peaksift.classify.scorers import LEAF, Boosted, Forest, Tree
from peaksift.core.arrays import Floats


def plain_forest(estimator: Any) -> Forest:
    """A fitted `RandomForestClassifier` or `ExtraTreesClassifier` of two classes."""
    trees = (member.tree_ for member in estimator.estimators_)
    return Forest(tuple(_plain(tree, tree.value[:, 0, 1]) for tree in trees))


def plain_boosted(estimator: Any) -> Boosted:
    """A fitted `GradientBoostingClassifier` of two classes."""
    members = (member.tree_ for member in estimator.estimators_[:, 0])
    trees = tuple(_plain(tree, tree.value[:, 0, 0] * estimator.learning_rate) for tree in members)
    origin = np.zeros((1, estimator.n_features_in_))
    intercept = estimator.decision_function(origin) - Boosted(0.0, trees).log_odds(origin)
    return Boosted(float(intercept[0]), trees)


def _plain(tree: Any, answers: Floats) -> Tree:
    leaf = tree.children_left < 0
    return Tree(
        np.where(leaf, LEAF, tree.feature).astype(np.int64),
        np.where(leaf, answers, tree.threshold),
        tree.children_left.astype(np.int64),
        tree.children_right.astype(np.int64),
    )
