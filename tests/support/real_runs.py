"""The reference studies, read and taken to scored features once in a test process."""

import warnings
from functools import cache

import numpy as np
from support.scored import scored

from peaksift.core.notes import StudyWarning
from peaksift.io.raw.load import load_run


@cache
def runs_in(folder, polarity="auto"):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StudyWarning)
        paths = sorted(folder.glob("*ML.gz"))
        return {path.name.split(".")[0]: load_run(path, polarity)[0] for path in paths}


@cache
def outcome_of(folder, polarity="auto"):
    runs = runs_in(folder, polarity)
    kinds = {"Bl": "blank", "QC": "qc"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", StudyWarning)
        return scored(runs, {name: kinds.get(name[:2], "sample") for name in runs})


def kept_near(outcome, mz, ppm, start=-np.inf, stop=np.inf):
    """The rows of the likely features of this m/z and range of time, in order of time."""
    features = outcome.features
    close = (np.abs(features["mz"] / mz - 1) < ppm * 1e-6) & features["rt"].between(start, stop)
    return list(features[close & (features["probability"] >= 0.5)].sort_values("rt").index)
