"""All that the default model is fitted to, as one table of metrics.

Its column `good` is 1, 0, or 0.5 for an ambiguous label. `source` says whose judgement that is, and
`left_out_with` names the instrument or study whose rows are left out of a fit together.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.default_model.labelled import LB12HL_LABELS, lb12hl, peakdetective
from benchmarks.default_model.model_labelled import model_labels
from benchmarks.default_model.planted import planted_truth
from benchmarks.default_model.real_studies import REAL_STUDIES
from benchmarks.default_model.scenes import scene_runs, scene_truth
from benchmarks.hybrid.hosts import load_host
from benchmarks.hybrid.study import make_study
from benchmarks.in_memory import process
from peaksift.io.results import write_parquet

SIMULATED, HYBRID, MODEL_LABELLED = "simulated", "hybrid", "model-labelled"
PEAKDETECTIVE, LB12HL = "PeakDetective", "LB12HL"
SIMULATED_STUDIES = 30
HOSTS = {"plasma": "waters-plasma", "sacurine": "sacurine"}
HYBRID_SEED = 11  # the benchmark's is 1
GOOD = {"Good": 1.0, "Ambiguous": 0.5, "Bad": 0.0}


def examples(data: Path, work: Path) -> pd.DataFrame:
    """Each study's table is kept in `work`, and made only if it is not there."""
    makers: dict[str, Callable[[], pd.DataFrame]] = {
        "peakdetective": partial(_peakdetective, data),
        "lb12hl": partial(_lb12hl, data),
        **{name: partial(_model_labelled, data, name) for name in REAL_STUDIES},
        **{f"hybrid-{host}": partial(_hybrid, data, host) for host in HOSTS},
        **{f"simulated-{seed}": partial(_simulated, seed) for seed in range(SIMULATED_STUDIES)},
    }
    work.mkdir(parents=True, exist_ok=True)
    for name, make in makers.items():
        if not (work / f"{name}.parquet").exists():
            write_parquet(work / f"{name}.parquet", make())
    table = pd.concat(
        [pd.read_parquet(work / f"{name}.parquet") for name in makers], ignore_index=True
    )
    return table.dropna(subset="good")


def _simulated(seed: int) -> pd.DataFrame:
    runs, scenes = scene_runs(seed)
    table = process(runs, align={"method": "none"}, calibrate={"method": "none"}).features
    return table.assign(good=scene_truth(scenes, table), source=SIMULATED, left_out_with="")


def _hybrid(data: Path, host: str) -> pd.DataFrame:
    study = make_study(load_host(data, host), HYBRID_SEED)
    names, types = study.sheet["sample"], study.sheet["type"]
    runs, kinds = (dict(zip(names, values, strict=True)) for values in (study.runs, types))
    table = process(runs, kinds).features
    table = table.join(planted_truth(study.truth, table), how="inner")
    return table.assign(source=HYBRID, left_out_with=REAL_STUDIES[HOSTS[host]].instrument)


def _model_labelled(data: Path, name: str) -> pd.DataFrame:
    study = REAL_STUDIES[name]
    runs = study.runs(data)
    outcome = process(runs, {run: "blank" for run in runs if run.lower().startswith("blan")})
    labels = model_labels(name, outcome.features, outcome.peaks, sorted(runs))
    return outcome.features.assign(
        good=labels.map(GOOD), study=name, source=MODEL_LABELLED, left_out_with=study.instrument
    )


def _peakdetective(data: Path) -> pd.DataFrame:
    table = peakdetective(data).astype({"good": float})
    return table.assign(source=PEAKDETECTIVE, left_out_with=table["study"])


def _lb12hl(data: Path) -> pd.DataFrame:
    """A labelled feature that peaksift does not list has a row with no metrics."""
    tables = [
        table[table[labels].isin(["Good", "Bad"])].assign(
            good=lambda rows, labels=labels: rows[labels].map(GOOD), study=f"{labels}, {way}"
        )
        for way, table in lb12hl(data).items()
        for labels in LB12HL_LABELS
    ]
    return pd.concat(tables).assign(source=LB12HL, left_out_with="Q Exactive")
