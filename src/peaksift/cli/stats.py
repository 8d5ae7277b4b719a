"""`peaksift stats`: the workflow from a feature table on."""

import argparse

from peaksift.cli.options import add_workflow_arguments, run_workflow


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", metavar="TABLE", help="a table of features and their areas")
    parser.add_argument("--samples", metavar="SHEET", help="the sample sheet")
    add_workflow_arguments(parser)


def main(args: argparse.Namespace) -> int:
    return run_workflow(args, {"samples": args.samples, "table": args.table})
