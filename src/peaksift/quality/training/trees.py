"""scikit-learn's fitted trees, as plain data."""

from typing import Any

import numpy as np

from peaksift.quality.models.scorers import LEAF, Forest, Tree


def plain_forest(estimator: Any) -> Forest:
    """A fitted `RandomForestClassifier` or `ExtraTreesClassifier` of two classes."""
    return Forest(tuple(_plain(member.tree_) for member in estimator.estimators_))


def _plain(tree: Any) -> Tree:
    leaf = tree.children_left < 0
    return Tree(
        np.where(leaf, LEAF, tree.feature).astype(np.int64),
        np.where(leaf, tree.value[:, 0, 1], tree.threshold),
        tree.children_left.astype(np.int64),
        tree.children_right.astype(np.int64),
    )
