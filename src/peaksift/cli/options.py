"""The options that `run`, `stats` and `demo` share, and what they do with them."""

import argparse
import os
import time
from collections.abc import Mapping
from pathlib import Path


def add_workflow_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the results folder, the sources of settings and the choice of machines."""
    parser.add_argument("-o", "--output", metavar="OUT", help="the results folder")
    parser.add_argument("--cores", type=_cores, metavar="N", help="default: all")
    parser.add_argument("--config", metavar="FILE", help="settings as YAML, or a provenance.json")
    parser.add_argument("--preset", metavar="NAME", help="a paper's settings, such as kumler2023")
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="one setting; repeatable"
    )
    parser.add_argument("--profile", metavar="NAME", help="slurm, or any Snakemake profile")
    parser.set_defaults(passed_on=[])
    parser.epilog = (
        "Later sources of settings win: defaults, preset, file, --set. "
        "What follows -- is passed to Snakemake."
    )


def _cores(text: str) -> str:
    if text != "all" and not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"must be a whole number above 0 or `all`, not {text!r}")
    return text


def run_workflow(
    args: argparse.Namespace, paths: Mapping[str, str | None], target: str | None = None
) -> int:
    """Check the study, hand it to Snakemake, and say what came out."""
    # Imported here so that `--help` is quick.
    from peaksift.cli.launch import launch
    from peaksift.cli.messages import format_note, say
    from peaksift.cli.summary import summary
    from peaksift.settings.files import parse_assignment, read_config
    from peaksift.settings.layers import Layer
    from peaksift.workflow.lock import lock_folder
    from peaksift.workflow.plan import save_plan
    from peaksift.workflow.prepare import make_plan

    started, here = time.monotonic(), Path.cwd()
    layers = []
    if args.config:
        file = Path(args.config)
        layers.append(Layer(args.config, read_config(file), Path(os.path.abspath(file)).parent))
    layers += [Layer("--set", parse_assignment(text), here) for text in args.set]
    named = {
        key: os.path.join(here, os.path.expanduser(path))
        for key, path in {**paths, "results": args.output}.items()
        if path
    }
    layers.append(
        Layer("the command", named | ({"preset": args.preset} if args.preset else {}), here)
    )
    plan = make_plan(layers)
    for note in plan.notes:
        say(format_note(note))
    with lock_folder(Path(plan.results)):
        save_plan(plan)
        outcome = launch(plan, target, args.cores, args.profile, args.passed_on)
        if outcome.executed and outcome.status == 0:
            summary(plan, outcome, time.monotonic() - started)
    return outcome.status
