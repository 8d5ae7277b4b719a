"""Label features in the browser."""

import argparse
import os
import shlex
import sys
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.pages.review.labelling_round import LabellingRound
from peaksift.pages.review.server import Server
from peaksift.quality.training.recipes import LEAST_OF_A_CLASS
from peaksift.settings.schema import defaults


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The command's arguments."""
    parser.add_argument(
        "results", metavar="OUT", type=Path, help="a folder of `peaksift run` or `peaksift compare`"
    )
    parser.add_argument("--port", type=int, default=0, help="default: any free one")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def main(args: argparse.Namespace) -> int:
    """Serve the page until interrupted, then say what to do with the labels."""
    labelling_round, labels = (
        LabellingRound(args.results, defaults()["seed"]),
        args.results / "labels.csv",
    )
    if not os.access(args.results, os.W_OK):
        raise InputError(f"{args.results} is read-only, so labels could not be saved.")
    try:
        server = Server(labelling_round, args.port)
    except (OSError, OverflowError) as error:
        raise InputError(f"Port {args.port} cannot be used ({error}). Leave --port out.") from error
    with server, suppress(KeyboardInterrupt):
        print(f"Label at {server.url}")
        print(f"Each label is saved at once, to {labels}. Stop with Ctrl-C.", flush=True)
        if not args.no_browser and _has_desktop():
            threading.Thread(target=webbrowser.open, args=[server.url], daemon=True).start()
        server.serve_forever()
    with server.lock:  # a label that is being written is finished first
        progress = labelling_round.progress()
    print(f"\n{progress['labelled']} of {progress['total']} features are labelled.")
    if labelling_round.is_comparison:
        print("Run the same `peaksift compare` again to count them.")
    elif progress["labelled"] and progress["scarce"]:
        scarce = " and ".join(progress["scarce"])
        print(f"Training needs at least {LEAST_OF_A_CLASS} {scarce}. Start again to go on.")
    elif progress["labelled"]:
        flags = shlex.join(["--set", f"classifier.labels={labels}", "--set", "classifier.fdr=0.05"])
        print(f"To use them, repeat your `peaksift run` with: {flags}")
    return 0


def _has_desktop() -> bool:
    """Without one, Python would start a text browser in this terminal."""
    return sys.platform != "linux" or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    )
