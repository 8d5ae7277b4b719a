"""The `peaksift` command: it finds the module of a subcommand, and reports its failure."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from peaksift import __version__
from peaksift.cli.messages import format_note, say
from peaksift.cli.status_line import StatusLine, showing_loops
from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.workflow.job import as_note

COMMANDS = {
    "run": "take raw runs to scored features, statistics and a report",
    "stats": "filter, normalise and test a feature table, with no raw files",
    "demo": "simulate a small study, run it, and score it against its truth",
    "init": "write a sample sheet and a config for a folder of runs",
    "inspect": "show what a run holds",
    "review": "check and correct features in the browser",
    "label": "label features in the browser",
    "train": "fit and evaluate a model on labelled features",
    "compare": "show the overlap of the peaks of two or three results",
    "export": "write results for mzTab-M, MetaboAnalyst, W4M or GNPS",
    "reproduce": "recompute Kumler 2023 from the authors' tables",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 if done, 2 if the input is at fault, and 1 otherwise."""
    words = list(sys.argv[1:] if argv is None else argv)
    if os.name != "posix":
        say("Error: peaksift needs Linux or macOS. On Windows, run it in WSL.")
        return 1
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the locale cannot spell
    try:
        with warnings.catch_warnings(), showing_loops(sys.stderr) as line:
            _print_study_warnings(line)
            args = _parse(words)
            return int(args.main(args))
    except InputError as error:
        say(f"Error: {error}")
        return 2
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        say(f"Error: {error}")
    except KeyboardInterrupt:
        say("Interrupted.")
    return 1


def _parse(words: list[str]) -> argparse.Namespace:
    """Only the chosen command's module is imported. Words after `--` may be its `passed_on`."""
    parser = argparse.ArgumentParser(
        prog="peaksift",
        description="From raw LC-MS runs to scored features and statistics.",
        epilog="Start with `peaksift demo`, or `peaksift run FOLDER -o OUT`.",
    )
    parser.add_argument("--version", action="version", version=f"peaksift {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, job in COMMANDS.items():
        command = commands.add_parser(name, help=job, description=f"{job[0].upper()}{job[1:]}.")
        if words[:1] == [name]:
            module = import_module(f"peaksift.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(main=module.main)
            if "--" in words and command.get_default("passed_on") is not None:
                command.set_defaults(passed_on=words[words.index("--") + 1 :])
                words = words[: words.index("--")]
    return parser.parse_args(words or ["--help"])


def _print_study_warnings(line: StatusLine) -> None:
    show_other = warnings.showwarning

    def show(message: Warning | str, *details: Any, **named: Any) -> None:
        if isinstance(message, StudyWarning):
            line.say(format_note(as_note(message)))
        else:
            show_other(message, *details, **named)

    warnings.simplefilter("always", StudyWarning)
    warnings.showwarning = show
