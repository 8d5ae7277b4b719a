"""Recompute Kumler 2023 from the authors' tables."""

import argparse
import sys
import textwrap
from pathlib import Path

from peaksift.cli.messages import say
from peaksift.core.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's arguments."""
    add = parser.add_argument
    add("tables", metavar="FOLDER", type=Path, help="a folder with the authors' tables in it")
    add("-o", "--output", metavar="DIR", type=Path, required=True, help="the rerun's folder")


def main(args: argparse.Namespace) -> int:
    """Write the rerun, and print its findings."""
    from peaksift.tools.reproduce.inputs import find_inputs
    from peaksift.tools.reproduce.rerun import rerun

    if args.output.is_file() or (args.output / "features.csv").exists():
        raise InputError(f"{args.output} is a file or an analysis's results. Give -o a new folder.")
    for finding in rerun(find_inputs(args.tables), args.output):
        say(textwrap.fill(finding, 100, initial_indent="- ", subsequent_indent="  "), sys.stdout)
    say(f"Open {args.output / 'rerun.html'}, which also says what needs the raw runs.", sys.stdout)
    return 0
