"""What 200 labels buy: Falkor's labels, replayed in the order in which the page asks for them.

    python -m benchmarks.classifier.replay DATA/kumler/falkor_metrics.csv [SEEDS]

40 % of the features are held out. Ambiguous and Stans only answers count toward the 200.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from peaksift.pages.review.order import ChosenFeature, LabellingOrder
from peaksift.quality.evaluation.measures import best_at_fdr, confusion
from peaksift.quality.evaluation.validation import cross_validate
from peaksift.quality.fdr import FdrEstimator
from peaksift.quality.labelled_features import LabelledFeatures, shuffled_shares
from peaksift.quality.models.names import model_file
from peaksift.quality.models.predictors import all_metrics
from peaksift.quality.models.store import load_model
from peaksift.quality.training.fit import TrainingTask
from peaksift.quality.training.recipes import fit_task
from peaksift.quality.training.sources import read_studies

LABELS = 200
HELD_OUT = 0.4


def replayed(pool: pd.DataFrame, seed: int, only_random: bool, count: int = LABELS) -> pd.DataFrame:
    """The features, with only the labels that the page asked for."""
    order = LabellingOrder(pool, seed, only_random)
    labels, upcoming = np.full(len(pool), "", object), list[ChosenFeature]()
    for _ in range(count):
        upcoming = order.extended(upcoming, labels)
        labels[upcoming[0].row] = pool["label"].iloc[upcoming[0].row]
    return pool.assign(label=labels)


def measure(
    falkor: LabelledFeatures, seed: int, only_random: bool, target: bool
) -> dict[str, float]:
    """Success on the held-out features; with `target`, also at the threshold for an FDR of 5 %."""
    held = shuffled_shares(falkor.good, seed) < HELD_OUT
    test = falkor.take(held).examples()
    published = load_model(model_file("two-parameter")).probability(falkor.table)
    table = falkor.table.assign(probability=published)[~held]
    pool = LabelledFeatures("pool", replayed(table, seed, only_random))
    task = TrainingTask(pool.examples(), all_metrics(pool.table), seed)
    model, _ = fit_task("default", task)
    probability = model.probability(test.table)
    result = {"GFF at 5 % FDR": best_at_fdr(probability, test.good)[1]}
    if target:
        scores = model.probability(pool.table)
        scores[pool.decided] = cross_validate("default", task).probability
        counts = confusion(
            probability, test.good, FdrEstimator(pool, scores, seed).threshold_for(0.05)
        )
        result |= {"FDR for target": counts["FDR"], "GFF for target": counts["GFF"]}
    return result


if __name__ == "__main__":
    [study] = read_studies([Path(sys.argv[1])], [None])
    seeds = range(1, 1 + int(sys.argv[2]) if len(sys.argv) > 2 else 21)
    for name, shuffled in (("the page's order", False), ("random order", True)):
        rows = pd.DataFrame([measure(study, seed, shuffled, not shuffled) for seed in seeds])
        print(f"{name}\n{rows.agg(['mean', 'sem', 'min', 'max']).round(3)}")
