"""AUC with each study held out in turn.

python -m benchmarks.classifier.held_out DATA/peakdetective/traces.csv forest kantz-network+search
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from peaksift.quality.evaluation.measures import auc
from peaksift.quality.labelled_features import LabelledFeatures, pooled
from peaksift.quality.training.fit import TrainingTask
from peaksift.quality.training.recipes import RECIPES, choose_predictors, fit_task
from peaksift.quality.training.sources import read_studies


def held_out_aucs(choice: str, studies: Sequence[LabelledFeatures], seed: int = 1) -> list[float]:
    """One AUC a study. `choice` is a model's name, perhaps with `+search`."""
    name, _, search = choice.partition("+")
    predictors, aucs = choose_predictors(name, studies), []
    for i, study in enumerate(studies):
        others, test = pooled([*studies[:i], *studies[i + 1 :]]).examples(), study.examples()
        model, _ = fit_task(name, TrainingTask(others, predictors, seed, search=bool(search)))
        aucs.append(auc(model.probability(test.table, test.images), test.good))
    return aucs


def compare(paths: Sequence[Path], choices: Sequence[str]) -> None:
    """Print each model's AUCs and their mean."""
    studies = read_studies(paths, [RECIPES[c.partition("+")[0]].predictors for c in choices])
    print(*(f"{s.name}: {s.good.sum()} Good of {s.decided.sum()}" for s in studies), sep="\n")
    for choice in choices:
        aucs = held_out_aucs(choice, studies)
        print(f"{choice:22} {np.round(aucs, 3)} mean {np.mean(aucs):.3f}", flush=True)


if __name__ == "__main__":
    compare([Path(sys.argv[1])], sys.argv[2:])
