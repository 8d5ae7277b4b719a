"""The public sets that people labelled, as tables of metrics with a column `good`."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.in_memory import process
from peaksift.core.features import FeatureBounds
from peaksift.core.run import Run
from peaksift.io.raw.load import load_run

LB12HL_LABELS = ("label_lasso", "label_manual")
MATCH_PPM = 10.0


def peakdetective(data: Path) -> pd.DataFrame:
    """Each study's traces become the ions of one run, scored as `run --features` would."""
    traces = pd.read_csv(data / "peakdetective/traces.csv")
    tables = []
    for study, rows in traces.groupby("study"):
        levels = rows.filter(regex=r"^i\d+$").to_numpy().T * 1e6
        mz, times = 100 + 0.737 * np.arange(len(rows)), np.linspace(0, 60, len(levels))
        scan, ion = np.nonzero(levels)
        offsets = np.searchsorted(scan, np.arange(len(times) + 1))
        run = Run(times, offsets, mz[ion], levels[scan, ion].astype(np.float32))
        boxes = _positions(rows["feature"], mz, np.full(len(rows), 30.0))
        table = process({"run": run}, table=(boxes, None)).features
        tables.append(table.assign(study=study, good=(rows["label"] == "Good").to_numpy()))
    return pd.concat(tables, ignore_index=True)


def lb12hl(data: Path) -> dict[str, pd.DataFrame]:
    """The labelled XCMS features, scored in two ways.

    `detected` has the metrics of peaksift's own nearest feature, and none where it has no feature;
    `imported` has those of XCMS's features, with bounds found by peaksift.
    """
    folder = data / "lb12hl"
    runs = {path.name: load_run(path, "auto")[0] for path in sorted(folder.glob("*.mzML.gz"))}
    theirs = pd.read_csv(folder / "xcms_features.csv")
    boxes = _positions(theirs["feature"], theirs["mz"].to_numpy(), theirs["rt"].to_numpy())
    ours = process(runs).features
    tables = {
        "detected": ours.reindex(nearest_features(ours, theirs)).reset_index(drop=True),
        "imported": process(runs, table=(boxes, None)).features,
    }
    return {way: table.join(theirs[list(LB12HL_LABELS)]) for way, table in tables.items()}


def nearest_features(ours: pd.DataFrame, theirs: pd.DataFrame) -> np.ndarray:
    """For each XCMS feature, our nearest one with its apex in XCMS's box, or -1."""
    mz, rt = ours["mz"].to_numpy()[None], ours["rt"].to_numpy()[None]
    column = {name: theirs[name].to_numpy()[:, None] for name in ("mz", "rt", "min_rt", "max_rt")}
    inside = np.abs(mz / column["mz"] - 1) <= MATCH_PPM * 1e-6
    inside &= (rt >= column["min_rt"]) & (rt <= column["max_rt"])
    distance = np.where(inside, np.abs(rt - column["rt"]), np.inf)
    return np.where(inside.any(axis=1), distance.argmin(axis=1), -1)


def _positions(ids: pd.Series, mz: np.ndarray, rt: np.ndarray) -> FeatureBounds:
    unknown = np.full(len(mz), np.nan)
    return FeatureBounds(tuple(ids), mz, unknown, unknown, rt, unknown, unknown)
