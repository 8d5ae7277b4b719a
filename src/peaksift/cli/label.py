"""`peaksift label`: the review page, opened in its mode for labelling."""

import argparse

from peaksift.cli import review


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's arguments."""
    review.add_arguments(parser, "`peaksift run` or `peaksift compare`")


def main(args: argparse.Namespace) -> int:
    """Serve the page until interrupted, then say what to do with the labels."""
    return review.main(args, "labelling")
