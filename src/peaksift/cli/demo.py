"""`peaksift demo`: a simulated study through the real workflow, scored against its truth."""

import argparse
import os
import sys
import tempfile
from pathlib import Path

import pandas as pd

from peaksift.cli.analyse import analyse
from peaksift.cli.messages import say
from peaksift.cli.options import add_workflow_arguments, layers, passed_on
from peaksift.core.arrays import Ints
from peaksift.core.errors import InputError
from peaksift.io.results import read_csv
from peaksift.settings.layers import SettingsSource
from peaksift.tools.simulate.design import DEMO
from peaksift.tools.simulate.fragments import compound_name
from peaksift.tools.simulate.score import AREA_TOLERANCE, score_features
from peaksift.tools.simulate.study import LIBRARIES, SHEET, load_truth, simulate_study
from peaksift.tools.simulate.truth import Truth

LIKELY = 0.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_workflow_arguments(parser)
    parser.set_defaults(output="peaksift-demo")


def main(args: argparse.Namespace) -> int:
    results = Path(args.output).expanduser()
    study = results / "study"
    if not study.exists():
        _simulate(study)
    elif not (study / "truth.npz").is_file():
        raise InputError(f"{study} is not the demo's. Move it, or use another results folder.")
    libraries = {key: name for key, name in LIBRARIES.items() if (study / name).is_file()}
    sources = [SettingsSource("the demo", {"compounds": libraries}, study.absolute())]
    sources += layers(args, {"samples": str(study / SHEET)})
    status = analyse(sources, args.cores, passed_on=passed_on(args))
    if status == 0 and (results / "features.csv").is_file():
        say(_verdict(study, results), sys.stdout)
    return status


def _simulate(study: Path) -> None:
    say(f"Simulating a study in {study}")
    study.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".study", dir=study.parent) as scratch:
        simulate_study(Path(scratch, "study"), DEMO)
        os.rename(Path(scratch, "study"), study)


def _verdict(study: Path, results: Path) -> str:
    truth = load_truth(study)
    features, areas = read_csv(results / "features.csv"), read_csv(results / "areas.csv")
    likely = (features["probability"] >= LIKELY).to_numpy()
    mz, rt = (features[name].to_numpy(float)[likely] for name in ("mz", "rt"))
    score = score_features(truth, mz, rt, areas[list(truth.samples)].to_numpy(float)[likely])
    return (
        f"\nAgainst the truth ({study / 'truth.csv'}), "
        f"the {likely.sum()} features of probability {LIKELY} or more:\n"
        f"  {score.found:6.1%} of the {score.strong_ions} ions well above the noise are found\n"
        f"  {score.false:6.1%} of the features are false or duplicate\n"
        f"  {score.areas:6.1%} of those ions' areas are within {AREA_TOLERANCE:.0%} of the truth"
    ) + _names_verdict(truth, features[likely], score.ion_of_feature)


def _names_verdict(truth: Truth, features: pd.DataFrame, ions: Ints) -> str:
    sure = (features["annotation_level"] <= 2).to_numpy()
    if not sure.any():
        return ""
    true_names = [compound_name(truth.compound[ion]) if ion >= 0 else "" for ion in ions[sure]]
    right = (features["annotation"][sure] == true_names).mean()
    return (
        f"\n  {right:6.1%} of the {sure.sum()} features named at level 1 or 2 have the right name"
    )
