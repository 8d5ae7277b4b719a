"""Fit the default model, and measure it with each instrument and labelled study left out.

python -m benchmarks.default_model.fit DATA WORK [--save]
"""

import argparse
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, zip_longest
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.neural_network import MLPClassifier

from benchmarks.common import print_table
from benchmarks.default_model.examples import (
    HYBRID,
    LB12HL,
    MODEL_LABELLED,
    PEAKDETECTIVE,
    SIMULATED,
    examples,
)
from peaksift.core.arrays import Floats
from peaksift.processing.quantify.peak_descriptors import DESCRIPTORS
from peaksift.quality.evaluation.measures import auc
from peaksift.quality.models.model import Model, ScaledMetric, matrix
from peaksift.quality.models.names import model_file
from peaksift.quality.models.predictors import SIDE_PEAK, STUDY_EVIDENCE, prepared
from peaksift.quality.models.scorers import Blend, Logistic, Network, NetworkLayer, Part
from peaksift.quality.models.store import save_model

PREDICTORS = (*DESCRIPTORS, "peak_disagreement", *STUDY_EVIDENCE)
WORST_IF_LOW = ("peak_range", "peak_points")
WORST_IF_HIGH = ("peak_misfit", "peak_wide_misfit", "peak_gaps", "peak_dips", "peak_stray")
# Below any real value, so that the networks can tell a single run, and a table without the sums.
TELLING_FILLS = {"peak_runs": -0.7, "peak_sum_stray": -2.5}
SHARE_WITHOUT_STUDY_EVIDENCE = 0.1  # of the examples are shown again as an older table has them
SIDE_PEAK_LOG_ODDS = -20.0  # outweighs the surest peak
SOURCE_WEIGHTS = {
    SIMULATED: 1.3,
    PEAKDETECTIVE: 0.6,
    MODEL_LABELLED: 0.35,
    HYBRID: 0.1,
    LB12HL: 0.08,
}
BROAD_WEIGHT = 6  # the hybrid's other peaks are easy
# Labellers differ in strictness. This keeps the model from being too generous to a new one.
PEAKDETECTIVE_BAD_WEIGHT = 1.9
# The plots showed no isotopes: an ambiguous peak that its 13C partner follows is most likely good.
AMBIGUOUS_IS_GOOD, AMBIGUOUS_WITH_ISOTOPE = 0.3, 0.9
# A real peak that is under the floor in most runs has no usable areas. It is good only if its
# height in floors, times its share of the runs, reaches 1. These constants are logarithms.
LEAST_PRESENCE, ISOTOPE_CREDIT, FAINTNESS_RAMP = -0.65, 0.6, 0.2
ISOTOPE_FOLLOWS = -1.0  # r = 0.9
NETWORKS, HIDDEN_UNITS, PENALTY, EPOCHS = 5, 48, 0.2, 40
BINS = [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1]
DESCRIPTION = (
    "Five small networks on scale-free descriptors of the raw traces. They were fitted to "
    "simulated and hybrid studies, to model-labelled features of nine real studies, and to the "
    "labels of Stancliffe and Patti (PeakDetective) and of Kumler (LB12HL)."
)


def inputs_of(table: pd.DataFrame) -> tuple[ScaledMetric, ...]:
    """No study is refused: a single run has no disagreement, and an empty trace no descriptors."""
    inputs = {item.name: item for item in prepared(table, PREDICTORS, tails=0.002)}
    for name in WORST_IF_LOW:
        inputs[name] = replace(inputs[name], fill=inputs[name].low)
    for name in WORST_IF_HIGH:
        inputs[name] = replace(inputs[name], fill=inputs[name].high)
    for name, fill in TELLING_FILLS.items():
        inputs[name] = replace(inputs[name], fill=fill, low=fill)
    for name in ("peak_presence", "peak_isotope"):
        inputs[name] = replace(inputs[name], fill=0.0, high=0.0)
    return tuple(replace(item, optional=True) for item in inputs.values())


def targets(table: pd.DataFrame) -> Floats:
    """The probability that each example should get."""
    height = table["peak_range"] + table["peak_presence"].fillna(0).clip(LEAST_PRESENCE)
    followed = table["peak_isotope"] < ISOTOPE_FOLLOWS
    height += ISOTOPE_CREDIT * followed
    ambiguous = np.where(followed, AMBIGUOUS_WITH_ISOTOPE, AMBIGUOUS_IS_GOOD)
    measurable = (height / FAINTNESS_RAMP + 0.5).clip(0, 1).fillna(0)
    return (table["good"].mask(table["good"] == 0.5, ambiguous) * measurable).to_numpy()


def weights(table: pd.DataFrame) -> Floats:
    """Each source counts as `SOURCE_WEIGHTS` says, however many rows it has."""
    weight = table["source"].map(SOURCE_WEIGHTS) / table.groupby("source")["good"].transform("size")
    weight[table["scene"] == "broad"] *= BROAD_WEIGHT
    weight[(table["source"] == PEAKDETECTIVE) & (table["good"] == 0)] *= PEAKDETECTIVE_BAD_WEIGHT
    return weight.to_numpy()


def fit(table: pd.DataFrame) -> Model:
    """The mean log-odds of a few networks. A side peak looks like a peak, so it trains nothing."""
    table = table[table["mz"].notna() & table[SIDE_PEAK].isna()]
    inputs = inputs_of(table)
    again = np.random.default_rng(0).random(len(table)) < SHARE_WITHOUT_STUDY_EVIDENCE
    older = table[again].drop(columns=list(STUDY_EVIDENCE))
    values = np.tile(np.r_[matrix(inputs, table), matrix(inputs, older)].astype(np.float32), (2, 1))
    target, weight = (np.r_[column, column[again]] for column in (targets(table), weights(table)))
    good = np.arange(len(values)) < len(target)  # a row counts as good and as bad, by its target
    weight = np.r_[weight * target, weight * (1 - target)]
    used = weight > 0
    networks = [
        _network(values[used], good[used], weight[used] / weight[used].mean(), seed)
        for seed in range(NETWORKS)
    ]
    shape = Blend(0.0, np.full(NETWORKS, 1 / NETWORKS), tuple(networks))
    side_peak = Logistic(0.0, np.array([SIDE_PEAK_LOG_ODDS]))
    parts = Part(np.arange(len(inputs)), shape), Part(np.array([len(inputs)]), side_peak)
    is_side_peak = ScaledMetric(SIDE_PEAK, high=1.0, optional=True)  # any m/z is 1, and none is 0
    return Model("default", (*inputs, is_side_peak), Blend(0.0, np.ones(2), parts), DESCRIPTION)


def _network(values: np.ndarray, good: np.ndarray, weight: Floats, seed: int) -> Network:
    network = MLPClassifier(
        (HIDDEN_UNITS,),
        alpha=PENALTY,
        learning_rate_init=0.005,
        batch_size=1000,
        max_iter=EPOCHS,
        random_state=seed,
    ).fit(values, good, sample_weight=weight)
    layers = zip(network.coefs_, network.intercepts_, strict=True)
    return Network(
        tuple(NetworkLayer(*(part.astype(float).round(4) for part in layer)) for layer in layers)
    )


def left_out_fits(table: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, Model]]:
    """The rows of one instrument and one PeakDetective study, and a model fitted without them."""
    real = table[table["source"] != SIMULATED]
    groups = real.groupby(real["source"] == PEAKDETECTIVE)["left_out_with"]
    for names in zip_longest(*(sorted(set(column)) for _, column in groups)):
        out = table["left_out_with"].isin(names)
        yield table[out], fit(table[~out])


def scored(rows: pd.DataFrame, model: Model) -> pd.DataFrame:
    """With the column `p`, which is 0 for a labelled feature that peaksift does not list."""
    return rows.assign(p=np.where(rows["mz"].isna(), 0, model.probability(rows)))


def print_figures(table: pd.DataFrame) -> None:
    """The tables of the manual, from scored rows."""
    table = table[(table["good"] != 0.5) & table["source"].ne(SIMULATED)]
    table = table[table["source"].ne(MODEL_LABELLED) | table[SIDE_PEAK].isna()]
    name = table["left_out_with"].where(table["source"] != LB12HL, table["study"])
    name = name.where(table["source"] != HYBRID, table["scene"])
    print_table(
        ["Source", "Set", "Features", "Good", "AUC", "Good kept (%)", "Bad kept (%)"],
        (
            [*key, len(rows), int(rows["good"].sum()), *_figures(rows)]
            for key, rows in table.groupby(["source", name])
        ),
    )
    sets = [table[table["source"] == source] for source in (PEAKDETECTIVE, MODEL_LABELLED)]
    print_table(
        ["Probability", PEAKDETECTIVE, MODEL_LABELLED],
        (
            [f"{low} to {high}", *(_bin(rows[rows["p"].between(low, high)]) for rows in sets)]
            for low, high in pairwise(BINS)
        ),
    )


def _figures(rows: pd.DataFrame) -> list[str]:
    good, kept = rows["good"] == 1, rows["p"] >= 0.5
    area = auc(rows["p"].to_numpy(), good.to_numpy())
    return [f"{area:.3f}", f"{100 * kept[good].mean():.1f}", f"{100 * kept[~good].mean():.1f}"]


def _bin(rows: pd.DataFrame) -> str:
    return f"{rows['good'].mean():.2f} of {len(rows)}, at {rows['p'].mean():.2f}"


def main() -> None:
    """Run the command."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of reference data")
    parser.add_argument("work", type=Path, help="keeps the studies' metrics; empty it to redo them")
    parser.add_argument("--save", action="store_true", help="replace the shipped model")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    table = examples(arguments.data, arguments.work)
    print(table.groupby("source").size().to_string(), end="\n\n", flush=True)
    if arguments.save:
        save_model(model_file("default"), fit(table))
    parts = []
    for rows, model in left_out_fits(table):
        parts.append(scored(rows, model))
        for name in set(rows["left_out_with"]):
            save_model(arguments.work / f"without {name}.json", model)
    print_figures(pd.concat(parts))


if __name__ == "__main__":
    main()
