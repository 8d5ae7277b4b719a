"""What a few labels add to the built-in model, on LB12HL, whose labels it was not fitted to.

python -m benchmarks.classifier.few_labels DATA
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.default_model.labelled import lb12hl
from peaksift.quality.evaluation.measures import auc
from peaksift.quality.labelled_features import LabelledFeatures, shuffled_shares
from peaksift.quality.labels import read_label_rows
from peaksift.quality.models.predictors import all_metrics, varies
from peaksift.quality.training.blended_trees import built_in
from peaksift.quality.training.fit import Task
from peaksift.quality.training.recipes import fit_task

LABELS = 20
SEEDS = range(1, 11)


def measure(study: LabelledFeatures, seed: int) -> dict[str, float]:
    """Each model's AUC on the labels that were not drawn for training."""
    drawn = shuffled_shares(study.good, seed) < LABELS / len(study)
    metrics = tuple(name for name in all_metrics(study.table) if varies(study.table, name))
    task, test = Task(study.take(drawn), metrics, seed), study.take(~drawn)
    models = {name: fit_task(name, task)[0] for name in ("default", "forest")}
    models["built-in"] = built_in()
    return {name: auc(model.probability(test.table), test.good) for name, model in models.items()}


if __name__ == "__main__":
    data = Path(sys.argv[1])
    labels = read_label_rows(data / "lb12hl/xcms_features.csv")["label"]
    examples = LabelledFeatures("lb12hl", lb12hl(data)["imported"].assign(label=labels)).examples()
    print(f"{np.sum(examples.good)} Good of {len(examples)}")
    print(pd.DataFrame([measure(examples, seed) for seed in SEEDS]).agg(["mean", "sem"]).round(3))
