"""Write results in the format of another tool."""

import argparse
from pathlib import Path

from peaksift.io.exports.exported_results import load_study
from peaksift.io.exports.formats import FORMATS, export


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's arguments."""
    parser.add_argument("results", metavar="OUT", type=Path, help="a results folder")
    parser.add_argument("--format", required=True, type=str.lower, choices=list(FORMATS))
    parser.add_argument(
        "-o",
        "--output",
        metavar="PATH",
        required=True,
        type=Path,
        help="a file for mztab and metaboanalyst; a folder for w4m and gnps",
    )
    parser.add_argument("--all", action="store_true", help="every feature, not only the kept ones")
    parser.add_argument("--normalized", action="store_true", help="normalised values, not areas")


def main(args: argparse.Namespace) -> int:
    """Write the files, and name them."""
    study = load_study(args.results, kept_only=not args.all, normalized=args.normalized)
    paths = export(study, args.format, args.output)
    which = "all features" if args.all else "the kept features"
    values = "normalised areas" if args.normalized else "areas"
    print(f"Wrote the {values} of {which} ({len(study.ids)} of them):")
    print("\n".join(f"  {path}" for path in paths))
    return 0
