"""What `run`, `stats` and `demo` do: check the study, hand it to Snakemake, say what came out."""

import os
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from peaksift.cli.messages import format_note, say
from peaksift.settings.layers import SettingsSource
from peaksift.workflow.cache import ensure_cache
from peaksift.workflow.imports import lasting_imports
from peaksift.workflow.lock import lock_folder
from peaksift.workflow.plan import save_plan
from peaksift.workflow.prepare import make_plan
from peaksift.workflow.workers import Workers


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
    with (
        lock_folder(Path(plan.results)),
        tempfile.TemporaryFile("a+", errors="replace") as log,
        Workers(log) as workers,
    ):
        save_plan(plan)
        ensure_cache(Path(plan.results))
        if not passed_on:  # which might send the jobs elsewhere, or run none
            workers.warm(min(cores or all_cores(), len(plan.runs)))
        # Snakemake takes over a second to import, in which the workers get ready.
        with lasting_imports():
            from peaksift.cli.launch import launch, snakemake_arguments
            from peaksift.cli.summary import summary

        with workers.serving_snakemake():
            outcome = launch(plan, snakemake_arguments(plan, cores, passed_on), target, log)
        if outcome.executed and outcome.status == 0:
            summary(plan, outcome, time.monotonic() - started)
    return outcome.status


def all_cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
