"""A feature table, whichever tool made it."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from peaksift.core.arrays import Floats
from peaksift.io.results import read_csv


@dataclass(frozen=True)
class Table:
    """A row a feature; `areas` has a column a sample, by name."""

    mz: Floats
    rt: Floats
    areas: pd.DataFrame


def read_peaksift(results: Path, threshold: float = 0.5) -> Table:
    """The features of a results folder that reach a probability."""
    features = read_csv(results / "features.csv")
    features = features[features["probability"] >= threshold]
    areas = read_csv(results / "areas.csv").set_index("feature").loc[features["feature"]]
    return Table(features["mz"].to_numpy(), features["rt"].to_numpy(), areas)
