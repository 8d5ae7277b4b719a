"""Small results folders and metrics tables whose good features are known."""

import numpy as np
import pandas as pd

from peaksift.core.features import TRACE_POINTS, Traces
from peaksift.core.samples import Sample
from peaksift.io.records import save_record
from peaksift.io.results import write_csv, write_parquet
from peaksift.io.sample_table import write_samples
from peaksift.quality.training.fit import TrainingTask
from peaksift.quality.training.recipes import choose_predictors, fit_task

SAMPLES = (
    Sample("<img src=x onerror=alert(1)>", group="<b>wild</b>"),
    Sample("b", group="mutant"),
    Sample("pool", type="qc"),
    Sample("water", type="blank"),
)
TRUE_COEFFICIENTS = (-0.5, 2.0, 1.0)


def metrics_table(count=400, seed=0):
    """Labels drawn from a known logistic model of `med_cor` and `med_SNR`; `sd_rt` is noise."""
    random = np.random.default_rng(seed)
    table = pd.DataFrame(random.normal(size=(count, 3)), columns=["med_cor", "med_SNR", "sd_rt"])
    intercept, *slopes = TRUE_COEFFICIENTS
    truth = 1 / (1 + np.exp(-intercept - table[["med_cor", "med_SNR"]].to_numpy() @ slopes))
    label = np.where(random.random(count) < truth, "Good", "Bad")
    return table.assign(feature=[f"F{i}" for i in range(count)], truth=truth, label=label)


def write_results(folder, count=40, seed=0, table="features.csv"):
    """Even rows are Gaussian peaks of sigma 3 s, odd rows are noise. Returns the features."""
    random, good = np.random.default_rng(seed), np.arange(count) % 2 == 0
    mz, rt = 100.0 + np.arange(count), 100.0 + 2 * np.arange(count)
    features = pd.DataFrame({"feature": [f"FT{i:03}" for i in range(count)], "mz": mz, "rt": rt})
    features = features.assign(mz_min=mz - 0.001, mz_max=mz + 0.001, rt_min=rt - 10, rt_max=rt + 10)
    if table == "features.csv":
        features["probability"] = np.where(good, 0.87654, 0.12345)
        features["med_cor"] = random.normal(0.3 + 0.5 * good, 0.15)
        features["med_SNR"] = random.normal(5 + 5 * good, 2)
    else:
        features["lobe"] = np.where(good, "only-first", "only-second")
    shape = (count, len(SAMPLES), TRACE_POINTS)
    bell = np.exp(-0.5 * (np.linspace(-21, 21, TRACE_POINTS) / 3) ** 2)
    levels = np.where(good[:, None, None], bell, random.random(shape))
    names, runs = tuple(s.name for s in SAMPLES), np.tile(np.arange(len(SAMPLES)), (count, 1))
    top = (1e6 / (1 + runs)).astype(np.float32)
    levels = np.rint(255 * levels / levels.max(axis=2, keepdims=True)).astype(np.uint8)
    traces = Traces(tuple(features["feature"]), names, rt - 21, rt + 21, runs, top, levels)
    peaks = features[["feature", "rt", "rt_min", "rt_max"]].merge(
        pd.DataFrame({"sample": names, "height": top[0]}), how="cross"
    )
    peaks = peaks.assign(rt_aligned=peaks["rt"], area=peaks["height"] * 3 * np.sqrt(2 * np.pi))
    write_csv(folder / table, features)
    write_parquet(folder / "peaks.parquet", peaks)
    save_record(folder / "traces.npz", traces)
    write_samples(folder / "samples.csv", SAMPLES)
    return features.assign(label=np.where(good, "Good", "Bad"))


def fit_model(name, study):
    """A named model and its fit, without the cross-validation of `train`."""
    return fit_task(name, TrainingTask(study.examples(), choose_predictors(name, [study]), seed=1))
