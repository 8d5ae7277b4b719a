"""Features of the real studies that a language model labelled from plots of their raw traces.

They were drawn evenly over an earlier model's range of probabilities, so doubtful ones abound, and
shown without it. A label holds an m/z and times in one run's own clock: it belongs to no grouping.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.default_model.real_studies import REAL_STUDIES

LARGEST_CORRECTION_PPM = 20
LABELS = Path(__file__).with_name("model_labels.csv")


def model_labels(
    study: str, features: pd.DataFrame, peaks: pd.DataFrame, runs: list[str]
) -> pd.Series:
    """The labels, indexed by their features' rows. `peaks` names a run by its place in `runs`.

    A label goes to the nearest feature whose apex lies within its bounds, if there is one.
    """
    labels, ppm = pd.read_csv(LABELS).query("study == @study"), REAL_STUDIES[study].ppm
    mz, rt, pairs = features["mz"].to_numpy(), features["rt"].to_numpy(), []
    for label in labels.itertuples():
        near = np.flatnonzero(np.abs(mz / label.mz - 1) < (ppm + LARGEST_CORRECTION_PPM) / 1e6)
        own = peaks[peaks["feature"].isin(near) & (peaks["run"] == runs.index(label.run))]
        for row, late in zip(own["feature"], own["rt"] - own["rt_aligned"], strict=True):
            if label.rt_min <= rt[row] + late <= label.rt_max:
                widths = (rt[row] + late - label.rt) / (label.rt_max - label.rt_min)
                pairs.append(
                    (label.Index, label.label, row, 1e6 * (mz[row] / label.mz - 1), widths)
                )
    found = pd.DataFrame(pairs, columns=["place", "label", "row", "ppm", "widths"])
    # Calibration moves all masses of a study, and the labels' are the files' own.
    error = (found["ppm"] - found["ppm"][found["label"] == "Good"].median()) / ppm
    found = found.assign(away=np.hypot(error, found["widths"]))[error.abs() <= 1]
    nearest = found.sort_values("away").drop_duplicates("place").drop_duplicates("row")
    return nearest.set_index("row")["label"]
