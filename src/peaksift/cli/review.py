"""Review, correct and label features in the browser."""

import argparse
import os
import shlex
import sys
import threading
import webbrowser
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from peaksift.core.errors import InputError
from peaksift.io.corrections import FILE_NAME
from peaksift.io.results import read_json
from peaksift.pages.review.labelling_round import LabellingRound
from peaksift.pages.review.routes import Modes
from peaksift.pages.review.server import Server
from peaksift.quality.training.recipes import LEAST_OF_A_CLASS
from peaksift.settings.schema import defaults
from peaksift.workflow.plan import load_plan

_WORDS = {
    "review": ("Review", "correction", FILE_NAME),
    "labelling": ("Label", "label", "labels.csv"),
}


def add_arguments(parser: argparse.ArgumentParser, made_by: str = "`peaksift run`") -> None:
    """The command's arguments."""
    parser.add_argument("results", metavar="OUT", type=Path, help=f"a folder of {made_by}")
    parser.add_argument("--port", type=int, default=0, help="default: any free one")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def main(args: argparse.Namespace, mode: str = "review") -> int:
    """Serve the page until interrupted, then say what to do with what was saved."""
    folder, (verb, thing, file) = args.results, _WORDS[mode]
    modes = Modes(folder, mode, defaults()["seed"], partial(_settings, folder))
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder} is read-only, so {thing}s could not be saved.")
    try:
        server = Server(modes, args.port)
    except (OSError, OverflowError) as error:
        raise InputError(f"Port {args.port} cannot be used ({error}). Leave --port out.") from error
    with server, suppress(KeyboardInterrupt):
        if mode == "review":
            modes.review.open_runs()
        print(f"{verb} at {server.url}")
        print(f"Each {thing} is saved at once, to {folder / file}. Stop with Ctrl-C.", flush=True)
        if not args.no_browser and _has_desktop():
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        server.serve_forever()
    with server.lock:  # what is being written is finished first
        if modes.is_open("labelling"):
            _sum_up_labels(modes.labelling, folder / "labels.csv")
        if modes.is_open("review") and (command := modes.review.command()):
            print(f"\nTo apply the corrections:\n{command}")
    return 0


def _settings(folder: Path) -> dict[str, Any]:
    """Those of the folder's analysis. One that stopped at the features has only its plan."""
    if (record := folder / "provenance.json").is_file():
        return defaults() | read_json(record)["settings"]
    try:
        return load_plan(folder).settings
    except FileNotFoundError:
        raise InputError(f"{folder} is no folder of `peaksift run`.") from None


def _sum_up_labels(labelling: LabellingRound, labels: Path) -> None:
    progress = labelling.progress()
    print(f"\n{progress['labelled']} of {progress['total']} features are labelled.")
    if labelling.is_comparison:
        print("Run the same `peaksift compare` again to count them.")
    elif progress["labelled"] and progress["scarce"]:
        scarce = " and ".join(progress["scarce"])
        print(f"Training needs at least {LEAST_OF_A_CLASS} {scarce}. Start again to go on.")
    elif progress["labelled"]:
        flags = shlex.join(["--set", f"classifier.labels={labels}", "--set", "classifier.fdr=0.05"])
        print(f"To use them, repeat your `peaksift run` with: {flags}")


def _has_desktop() -> bool:
    """Without one, Python would start a text browser in this terminal."""
    return sys.platform != "linux" or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    )
