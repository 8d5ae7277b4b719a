"""Fit the default model, and measure it on data that it was not fitted to.

python -m benchmarks.default_model.fit DATA [--save]
"""

import argparse
import warnings
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score
from sklearn.neural_network import MLPClassifier

from benchmarks.default_model.labelled import LB12HL_LABELS, lb12hl, peakdetective
from benchmarks.default_model.scenes import training_study
from peaksift.core.resources import PACKAGE
from peaksift.processing.quantify.peak_descriptors import DESCRIPTORS
from peaksift.quality.models.model import Input, Model, matrix
from peaksift.quality.models.predictors import prepared
from peaksift.quality.models.scorers import Blend, Network, NetworkLayer
from peaksift.quality.models.store import save_model

PREDICTORS = (*DESCRIPTORS, "peak_disagreement")
WORST_IF_LOW = ("peak_range", "peak_points")
WORST_IF_HIGH = ("peak_misfit", "peak_wide_misfit", "peak_gaps", "peak_dips", "peak_stray")
TRAINING_STUDIES, TEST_STUDIES = range(36), range(36, 44)
PEOPLE_WEIGHT = 0.15  # of the simulated features' total weight
NETWORKS = 3
BINS = [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1]
DESCRIPTION = (
    "Three small networks on scale-free descriptors of the raw traces, fitted to simulated "
    "studies and to the traces that Stancliffe and Patti labelled for PeakDetective."
)


def inputs_of(scenes: pd.DataFrame) -> tuple[Input, ...]:
    """No study is refused: a single run has no disagreement, and an empty trace no descriptors."""
    inputs = {item.name: item for item in prepared(scenes, PREDICTORS, tails=0.002)}
    for name in WORST_IF_LOW:
        inputs[name] = replace(inputs[name], fill=inputs[name].low)
    for name in WORST_IF_HIGH:
        inputs[name] = replace(inputs[name], fill=inputs[name].high)
    return tuple(replace(item, optional=True) for item in inputs.values())


def fit(scenes: pd.DataFrame, people: pd.DataFrame) -> Model:
    """The mean log-odds of a few strongly penalised networks."""
    inputs = inputs_of(scenes)
    table = pd.concat([scenes, people])
    weight = PEOPLE_WEIGHT * len(scenes) / len(people)
    weights = np.append(np.ones(len(scenes)), np.full(len(people), weight))
    networks = []
    for seed in range(NETWORKS):
        network = MLPClassifier(
            (24,),
            alpha=0.25,
            learning_rate_init=0.005,
            batch_size=500,
            max_iter=40,
            random_state=seed,
        ).fit(matrix(inputs, table), table["good"], sample_weight=weights)
        layers = zip(network.coefs_, network.intercepts_, strict=True)
        networks.append(Network(tuple(NetworkLayer(w.round(5), b.round(5)) for w, b in layers)))
    blend = Blend(0.0, np.full(NETWORKS, 1 / NETWORKS), tuple(networks))
    return Model("default", inputs, blend, DESCRIPTION)


def left_out(scenes: pd.DataFrame, people: pd.DataFrame) -> pd.DataFrame:
    """Each labelled study's probabilities, from a fit without it."""
    return pd.concat(
        rows.assign(p=fit(scenes, people[people["study"] != study]).probability(rows))
        for study, rows in people.groupby("study")
    )


def lb12hl_scores(model: Model, data: Path) -> dict[str, pd.DataFrame]:
    """A labelled feature that peaksift does not list has the probability 0."""
    scores = {}
    for way, table in lb12hl(data).items():
        p = np.where(table["mz"].isna(), 0, model.probability(table))
        for labels in LB12HL_LABELS:
            rows = table.assign(p=p, good=table[labels] == "Good")
            scores[f"lb12hl, {labels}, {way}"] = rows[table[labels].isin(["Good", "Bad"])]
    return scores


def print_tables(sets: dict[str, pd.DataFrame], calibrated: dict[str, pd.DataFrame]) -> None:
    print("| Set | Features | Good | AUC |\n| --- | --- | --- | --- |")
    for name, rows in sets.items():
        auc = roc_auc_score(rows["good"], rows["p"])
        print(f"| {name} | {len(rows)} | {rows['good'].sum()} | {auc:.3f} |")
    print(
        "\n| Probability | "
        + " | ".join(calibrated)
        + " |\n"
        + "| --- " * (len(calibrated) + 1)
        + "|"
    )
    for low, high in pairwise(BINS):
        inside = [rows[rows["p"].between(low, high)]["good"] for rows in calibrated.values()]
        cells = [f"{good.mean():.2f} of {len(good)}" if len(good) else "none" for good in inside]
        print(f"| {low} to {high} | " + " | ".join(cells) + " |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of reference data")
    parser.add_argument("--save", action="store_true", help="replace the shipped model")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    scenes = pd.concat(map(training_study, TRAINING_STUDIES))
    people = peakdetective(arguments.data)
    model = fit(scenes, people)
    if arguments.save:
        save_model(PACKAGE / "classify/builtin/default.json", model)

    unseen = pd.concat(map(training_study, TEST_STUDIES))
    unseen, traces = unseen.assign(p=model.probability(unseen)), left_out(scenes, people)
    real = lb12hl_scores(model, arguments.data)
    studies = {f"PeakDetective, {study}": rows for study, rows in traces.groupby("study")}
    print(f"Fitted to {len(scenes)} simulated and {len(people)} labelled features.\n")
    print_tables(
        {"Unseen simulated scenes": unseen} | studies | real,
        {
            "Unseen simulated scenes": unseen,
            "PeakDetective, each study left out": traces,
            "lb12hl, label_lasso": real["lb12hl, label_lasso, imported"],
        },
    )


if __name__ == "__main__":
    main()
