"""Write a sample sheet guessed from a folder of runs, and a config, to edit."""

import argparse
import os
import shlex
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path

from peaksift.core.design import listed
from peaksift.core.errors import InputError
from peaksift.core.notes import warn
from peaksift.core.progress import counted
from peaksift.core.samples import Sample
from peaksift.io.atomic import write_text
from peaksift.io.raw.header import read_header
from peaksift.io.sample_sheet.folder import describe_types, guess_samples
from peaksift.io.sample_sheet.guesses import guess_design, pauses, sheet_text
from peaksift.settings.schema import schema
from peaksift.settings.template import config_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's arguments."""
    parser.add_argument("folder", metavar="FOLDER", type=Path, help="a folder of runs")
    parser.add_argument(
        "-o", "--output", metavar="DIR", type=Path, help="where to write (default: FOLDER)"
    )


def main(args: argparse.Namespace) -> int:
    """Write both files, and say what was guessed. Nothing is ever overwritten."""
    target = args.output or args.folder
    sheet, config = target / "samples.tsv", target / "config.yaml"
    if not args.folder.is_dir():
        raise InputError(f"{args.folder} is not a folder.")
    if sheet.exists():
        raise InputError(f"{sheet} exists already. Move it, or write elsewhere with -o.")
    folder = Path(os.path.abspath(args.folder))
    found = guess_samples(folder)
    files = [file for sample in found for file in sample.files]
    started = [_start_time(file) for file in counted(files, "reading time stamps")]
    samples = guess_design(found, folder, started)
    has_config = config.exists()
    try:
        write_text(sheet, sheet_text(samples, target))
        if not has_config:
            write_text(config, config_text(schema()))
    except OSError as error:
        raise InputError(
            f"{target} cannot be written: {error.strerror}. Write elsewhere with -o."
        ) from error
    print(
        f"Wrote {sheet}" + (f"; {config} was there already." if has_config else f" and {config}.")
    )
    print(_guesses(samples, started))
    command = ["peaksift", "run", str(sheet), "--config", str(config), "-o", "results"]
    print(f"Check these guesses in the sheet, then:\n  {shlex.join(command)}")
    return 0


def _start_time(file: Path) -> datetime | None:
    try:
        return read_header(file).start_time
    except InputError as error:
        warn(str(error), "Replace the file, or remove its row from the sheet.")
        return None


def _guesses(samples: Sequence[Sample], started: Sequence[datetime | None]) -> str:
    sizes = Counter(sample.group for sample in samples if sample.group)
    groups = ", ".join(f"{group} ({size})" for group, size in sizes.items())
    ordered = samples[0].order is not None
    idle = listed((_duration(end - start) for start, end in pauses(started)), 5)
    return (
        f"  Types:   {describe_types(samples)}\n"
        f"  Groups:  {groups or 'none found in the names; fill them in to compare groups'}\n"
        f"  Batches: {len({sample.batch for sample in samples})}"
        f"{f' (the time stamps pause for {idle})' if idle else ''}\n"
        f"  Order:   {'from' if ordered else 'left empty, for lack of distinct'} time stamps\n"
        "  Subject: left empty. If an animal, person or culture was injected more than once, name\n"
        "           it there: replicates are then averaged, and visits paired."
    )


def _duration(span: timedelta) -> str:
    hours = span / timedelta(hours=1)
    return f"{hours:.0f} hours" if hours < 48 else f"{hours / 24:.0f} days"
