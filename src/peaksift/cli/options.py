"""The options that `run`, `stats` and `demo` share."""

import argparse
import os
from collections.abc import Mapping
from pathlib import Path

from peaksift.settings.files import parse_assignment, read_config
from peaksift.settings.layers import SettingsSource


def add_workflow_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the results folder, the sources of settings and the choice of machines."""
    parser.add_argument("-o", "--output", metavar="OUT", help="the results folder")
    parser.add_argument("--cores", type=_cores, metavar="N", help="jobs at one time; default: all")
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


def _cores(text: str) -> int | None:
    if text != "all" and not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"must be a whole number above 0 or `all`, not {text!r}")
    return None if text == "all" else int(text)


def layers(args: argparse.Namespace, paths: Mapping[str, str | None]) -> list[SettingsSource]:
    """The sources of settings that the options name, the one that wins last."""
    here = Path.cwd()
    found = []
    if args.config:
        file = Path(args.config)
        found.append(
            SettingsSource(args.config, read_config(file), Path(os.path.abspath(file)).parent)
        )
    found += [SettingsSource("--set", parse_assignment(text), here) for text in args.set]
    arguments = {**paths, "results": args.output}
    named = {key: str(here / os.path.expanduser(path)) for key, path in arguments.items() if path}
    if "samples" in named and "table" not in named:
        named["table"] = "null"  # the config may be the provenance of a `stats`
    elif "table" in named:
        named["features"] = "null"
    preset = {"preset": args.preset} if args.preset else {}
    return [*found, SettingsSource("the command", named | preset, here)]


def passed_on(args: argparse.Namespace) -> list[str]:
    """The words for Snakemake's command line."""
    return [*(["--profile", args.profile] if args.profile else []), *args.passed_on]
