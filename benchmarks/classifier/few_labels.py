"""What a few labels add to the built-in model, on studies that it was fitted without.

python -m benchmarks.classifier.few_labels DATA WORK

WORK is the folder in which `benchmarks.default_model.fit` left those fits. Labels are drawn in the
order in which the page asks for them, and the features that were not asked for are the test.
"""

import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from benchmarks.classifier.replay import replayed
from benchmarks.common import print_table
from benchmarks.default_model.examples import PEAKDETECTIVE, examples
from peaksift.quality.evaluation.measures import auc
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.models.model import Model
from peaksift.quality.models.predictors import all_metrics, varies
from peaksift.quality.models.store import load_model
from peaksift.quality.training import blended_trees
from peaksift.quality.training.fit import TrainingTask
from peaksift.quality.training.recipes import fit_task

LABELS = (20, 50, 200)
SEEDS = (1, 2)


def measure(table: pd.DataFrame, built_in: Model, labels: int, seed: int) -> list[float]:
    """The AUC and the share of wrong calls at 0.5: without the labels, and then with them."""
    table = table.assign(probability=built_in.probability(table))
    study = LabelledFeatures("study", replayed(table, seed, False, labels))
    metrics = tuple(name for name in all_metrics(table) if varies(table, name))
    with mock.patch.object(blended_trees, "built_in", lambda: built_in):
        model, _ = fit_task("default", TrainingTask(study.examples(), metrics, seed))
    test = LabelledFeatures("test", table[~study.decided])
    scores = (one.probability(test.table) for one in (built_in, model))
    return [x for p in scores for x in (auc(p, test.good), np.mean((p >= 0.5) != test.good))]


def main() -> None:
    """Print the means over the studies and seeds."""
    data, work = map(Path, sys.argv[1:])
    table = examples(data, work)
    table = table[table["source"] == PEAKDETECTIVE]
    table = table.assign(label=np.where(table["good"], "Good", "Bad"))
    studies = [
        (rows.reset_index(drop=True), load_model(work / f"without {name}.json"))
        for name, rows in table.groupby("study")
    ]
    means = (
        (n, np.mean([measure(*study, n, seed) for study in studies for seed in SEEDS], axis=0))
        for n in LABELS
    )
    print_table(
        ["Labels", "AUC without", "Wrong without", "AUC with", "Wrong with"],
        ([labels, *values.round(3)] for labels, values in means),
    )


if __name__ == "__main__":
    main()
