"""Show the overlap of the peaks of two or three results."""

import argparse
import sys
from pathlib import Path

from peaksift.cli.messages import say
from peaksift.core.errors import InputError

_PAPER_SIZE = 400  # Myers 2017


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's arguments."""
    add = parser.add_argument
    add("results", metavar="OUT", type=Path, nargs="+", help="two or three results folders")
    add("-o", "--output", metavar="DIR", type=Path, required=True, help="the comparison's folder")
    add("--known", metavar="FILE", type=Path, help="known compounds: name, m/z and time")
    add("--kept", action="store_true", help="only the peaks of kept features")
    add("--size", metavar="N", type=int, default=_PAPER_SIZE, help="peaks to sample a region (400)")
    add("--seed", metavar="N", type=int, default=1, help="seed of the sample (1)")


def main(args: argparse.Namespace) -> int:
    """Write the comparison, and print the regions of its Venn diagram."""
    from peaksift.io.compound_lists.known import read_known
    from peaksift.tools.compare.comparison import (
        ComparisonOptions,
        check_destination,
        compare,
        write_tables,
    )
    from peaksift.tools.compare.page import write_page
    from peaksift.tools.compare.sources import open_sources

    if args.size < 1 or args.seed < 0:
        raise InputError("--size must be at least 1, and --seed at least 0.")
    sources, folder = open_sources(args.results), args.output
    check_destination(folder)
    options = ComparisonOptions(
        args.size, args.seed, args.kept, read_known(args.known) if args.known else ()
    )
    comparison = compare(sources, options, folder / "labels.csv")
    write_tables(comparison, folder)
    write_page(comparison, folder)
    for region in comparison.regions.itertuples():
        share = f"; {region.share_good:.0%} good ({region.ci_low:.0%} to {region.ci_high:.0%})"
        say(f"{region.lobe}: {region.peaks:,} peaks{share if region.labelled else ''}", sys.stdout)
    say(f"Open {folder / 'compare.html'}", sys.stdout)
    if not comparison.regions["labelled"].any():
        say(
            f"To see how good these peaks are, run `peaksift label {folder}` and then this again.",
            sys.stdout,
        )
    return 0
