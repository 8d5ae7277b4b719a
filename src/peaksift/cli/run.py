"""`peaksift run`: the whole workflow."""

import argparse

from peaksift.cli.analyse import analyse
from peaksift.cli.options import add_workflow_arguments, layers, passed_on


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "input",
        nargs="?",
        metavar="INPUT",
        help="a folder of runs or a sample sheet; may be left out if the config names it",
    )
    parser.add_argument(
        "--until", choices=["features"], help="stop once features.csv and areas.csv are written"
    )
    parser.add_argument(
        "--features", metavar="TABLE", help="score another tool's features instead of detecting"
    )
    add_workflow_arguments(parser)


def main(args: argparse.Namespace) -> int:
    paths = {"samples": args.input, "features": args.features}
    return analyse(layers(args, paths), args.cores, args.until, passed_on(args))
