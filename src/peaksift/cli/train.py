"""Fit and evaluate a model on labelled features."""

import argparse
import shlex
import warnings
from importlib.util import find_spec
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.io.delimited.grid import listed
from peaksift.pages.model_evaluation.output import Tables, check_folder, write_training
from peaksift.pages.model_evaluation.page import outlook
from peaksift.quality.evaluation.validation import Training, train
from peaksift.quality.models.images import IMAGE_ROWS
from peaksift.quality.models.model import NEEDS, Model
from peaksift.quality.models.names import NEEDS_TORCH, TRAINABLE
from peaksift.quality.models.predictors import is_measured
from peaksift.quality.training.recipes import RECIPES
from peaksift.quality.training.sources import read_studies
from peaksift.settings.schema import defaults


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's arguments."""
    parser.add_argument(
        "data",
        metavar="DATA",
        nargs="+",
        type=Path,
        help="a results folder with a labels.csv, or a table of metrics with a column 'label'",
    )
    parser.add_argument("-o", "--output", metavar="DIR", required=True, type=Path)
    parser.add_argument(
        "--model",
        metavar="NAME",
        action="append",
        choices=TRAINABLE,
        help=f"{', '.join(TRAINABLE)}; repeat it to compare several, of which the first is saved",
    )
    parser.add_argument(
        "--search", action="store_true", help="try four settings of kantz-network, not one"
    )
    parser.add_argument("--seed", type=int, default=defaults()["seed"], help="of the random splits")


def main(args: argparse.Namespace) -> int:
    """Train, write the model folder, and say how the model did."""
    names = list(dict.fromkeys(args.model or ["default"]))
    _check(args, names)
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", StudyWarning)
            studies = read_studies(args.data, [RECIPES[name].predictors for name in names])
            trainings = []
            for name in names:
                print(f"Training and cross-validating '{name}' ...", flush=True)
                trainings.append(train(name, studies, args.seed, args.search))
    finally:  # they go to the terminal as well as to the page
        for item in caught:
            warnings.warn(item.message, stacklevel=1)
    notes = [item.message for item in caught if isinstance(item.message, StudyWarning)]
    _summarise(args.output, trainings[0], write_training(args.output, trainings, notes))
    return 0


def _check(args: argparse.Namespace, names: list[str]) -> None:
    if "kantz-network" in names and find_spec("torch") is None:
        raise InputError(NEEDS_TORCH)
    if args.search and "kantz-network" not in names:
        raise InputError("--search is for --model kantz-network.")
    if not 0 <= args.seed < 2**31:
        raise InputError(f"--seed must be from 0 to {2**31 - 1}.")
    check_folder(args.output, args.data)


def _summarise(folder: Path, training: Training, tables: Tables) -> None:
    rows, keys = tables.evaluation, ["model", "test", "validation"]
    usual = rows[(rows["threshold"] == 0.5) & (rows["rule"] == "fixed")]
    found = rows[rows["rule"] == "5 % FDR"].set_index(keys)["GFF"].rename("found at 5 % noise")
    shown = usual.join(found, on=keys).drop(columns=["train", "threshold", "rule"])
    shown = shown.rename(columns={"FDR": "share of noise", "GFF": "good found"})
    print(f"\nAt the threshold 0.5:\n{shown.round(3).to_string(index=False, na_rep='')}\n")
    print("\n".join(outlook(training)))
    print(f"\nEvaluation: {folder / 'evaluation.html'}")
    print(_use(folder, training.model))


def _use(folder: Path, model: Model) -> str:
    """How to apply the model, and to which studies."""
    if unmeasured := [name for name in model.predictors if not is_measured(name)]:
        return f"A run cannot apply this model, as it does not measure {listed(unmeasured, 3)}."
    if model.image_rows not in (0, IMAGE_ROWS):
        return "A run cannot apply this model, as it reads single traces."
    setting = shlex.quote(f"classifier.model={_as_path(folder)}")
    needs = dict.fromkeys(NEEDS[name] for name in model.predictors if name in NEEDS)
    design = f"\nThat study must have: {', '.join(needs)}." if needs else ""
    return f"To use the model, add to `peaksift run`: --set {setting}{design}"


def _as_path(folder: Path) -> str:
    """A folder that is called like a model must not be taken for that model's name."""
    return f"./{folder}" if str(folder).lower() in TRAINABLE else str(folder)
