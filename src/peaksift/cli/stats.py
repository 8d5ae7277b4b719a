"""`peaksift stats`: the workflow from a feature table on."""

import argparse

from peaksift.cli.analyse import analyse
from peaksift.cli.options import add_workflow_arguments, layers, passed_on


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", metavar="TABLE", help="a table of features and their areas")
    parser.add_argument("--samples", metavar="SHEET", help="the sample sheet")
    add_workflow_arguments(parser)


def main(args: argparse.Namespace) -> int:
    paths = {"samples": args.samples, "table": args.table}
    return analyse(layers(args, paths), args.cores, passed_on=passed_on(args))
