"""What `run`, `stats` and `demo` do: check the study, hand it to Snakemake, say what came out."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TextIO

from peaksift.cli.messages import format_note, say
from peaksift.cli.summary import summary
from peaksift.settings.layers import SettingsSource
from peaksift.workflow.cache import ensure_cache
from peaksift.workflow.imports import lasting_imports
from peaksift.workflow.lock import lock_folder
from peaksift.workflow.output_manifest import is_used
from peaksift.workflow.plan import save_plan
from peaksift.workflow.prepare import make_plan
from peaksift.workflow.up_to_date import is_up_to_date, record_finished, state_before
from peaksift.workflow.workers import shared_workers


def analyse(
    layers: Sequence[SettingsSource],
    cores: int | None,
    target: str | None = None,
    passed_on: Sequence[str] = (),
) -> int:
    """Run the workflow up to `target`, and return the exit status."""
    started = time.monotonic()
    plan = make_plan(layers)
    for note in plan.notes:
        say(format_note(note))
    with lock_folder(Path(plan.results)):
        state = state_before(plan, target)
        if not passed_on and is_up_to_date(plan, state):
            summary(plan, {note["message"] for note in plan.notes}, None)
            return 0
        save_plan(plan)
        ensure_cache(Path(plan.results))
        with _stderr_aside() as (log, terminal):
            if not passed_on:  # which might send the jobs elsewhere, or run none
                count = min(cores or all_cores(), max(len(plan.runs), 2))
                shared_workers().warm(count, not target, is_used(Path(plan.results)))
            # Snakemake takes over a second to import, in which the workers get ready.
            with lasting_imports():
                from peaksift.cli.launch import launch, snakemake_arguments

            arguments = snakemake_arguments(plan, cores, passed_on)
            outcome = launch(plan, arguments, target, log, terminal)
        if outcome.executed and outcome.status == 0:
            summary(plan, outcome.shown, time.monotonic() - started if outcome.jobs else None)
            if not passed_on:
                record_finished(plan, state)
    return outcome.status


def all_cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _stderr_aside() -> Iterator[tuple[IO[str], TextIO]]:
    """Send standard error, the jobs' too, to a file. Yield it, and where it went before."""
    sys.stderr.flush()
    with tempfile.TemporaryFile("a+", errors="replace") as log, open(os.dup(2), "w") as terminal:
        os.dup2(log.fileno(), 2)
        try:
            yield log, terminal
        finally:
            shared_workers().stop()
            os.dup2(terminal.fileno(), 2)
