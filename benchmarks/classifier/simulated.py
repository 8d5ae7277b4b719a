"""Kantz's models on three simulated studies, each held out in turn. Labels are the truth.

python -m benchmarks.classifier.simulated WORK [MODEL...]
"""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.classifier.held_out import compare
from benchmarks.table import read_peaksift
from peaksift.io.results import read_csv, write_csv
from peaksift.tools.simulate.design import DEMO
from peaksift.tools.simulate.score import score_features
from peaksift.tools.simulate.study import SHEET, simulate_study

_SMALL = replace(DEMO, groups=2, replicates=3, qcs=1, blanks=1, formulas=(), dda=False)
DESIGNS = {
    "orbitrap": replace(_SMALL, seed=11),
    "tof": replace(_SMALL, seed=12, instrument="tof", peak_width_seconds=6),
    "broad": replace(_SMALL, seed=13, peak_width_seconds=30),
}
LABELS_OF_A_CLASS = 150
# A careless detection, so that there is noise to tell apart.
SETTINGS = ("detect.method=centwave", "detect.snr=0")


def labelled_results(work: Path, name: str) -> Path:
    """Simulate and run a study, and label an even sample of its true and false features."""
    study, results = simulate_study(work / name / "runs", DESIGNS[name]), work / name / name
    command = [Path(sys.executable).with_name("peaksift"), "run", work / name / "runs" / SHEET]
    command += ["-o", results, "--until", "features", *(f"--set={item}" for item in SETTINGS)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    table = read_peaksift(results, threshold=0)
    areas = table.areas[list(study.truth.samples)].to_numpy()
    score = score_features(study.truth, table.mz, table.rt, areas)
    labels = read_csv(results / "features.csv")[["feature", "mz", "rt", "rt_min", "rt_max"]]
    labels["label"] = np.where(score.ion_of_feature >= 0, "Good", "Bad")
    shuffled = labels[~score.duplicate].sample(frac=1, random_state=1)
    write_csv(results / "labels.csv", shuffled.groupby("label").head(LABELS_OF_A_CLASS))
    return results


if __name__ == "__main__":
    models = sys.argv[2:] or [
        "default",
        "two-parameter",
        "kantz-logistic",
        "kantz-forest",
        "kantz-network",
    ]
    compare([labelled_results(Path(sys.argv[1]), name) for name in DESIGNS], models)
