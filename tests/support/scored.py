"""Runs in memory, taken to features with the default model's probability."""

import numpy as np

from benchmarks.in_memory import process
from peaksift.quality.models.names import model_file
from peaksift.quality.models.store import load_model


def probability(table, model="default"):
    return load_model(model_file(model)).probability(table)


def scored(*arguments, **sections):
    outcome = process(*arguments, **sections)
    outcome.features["probability"] = probability(outcome.features)
    return outcome


def near(outcome, mz, ppm=3):
    """The rows of the features at this m/z."""
    return list(np.flatnonzero(np.abs(outcome.features["mz"] / mz - 1) < ppm * 1e-6))
