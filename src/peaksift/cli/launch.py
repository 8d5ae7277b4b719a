"""Snakemake, run in this process with its log put aside."""

import errno
import os
import re
import shutil
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import IO, TextIO

from snakemake.cli import args_to_api, parse_args
from snakemake.logging import logger
from snakemake.scheduling.job_scheduler import JobScheduler
from snakemake.utils import available_cpu_count

from peaksift.cli.messages import say
from peaksift.cli.progress import Progress
from peaksift.core.errors import InputError
from peaksift.core.resources import workflow_root
from peaksift.workflow.job import INPUT_ERROR
from peaksift.workflow.plan import Plan

_PLANNED = ["results=.", "planned=True"]
_LAST_LINES = 25


@dataclass(frozen=True)
class Outcome:
    """`executed` is false where Snakemake only showed something, as in a dry run.

    `shown` are the messages of the warnings that have reached the terminal.
    """

    status: int
    executed: bool
    jobs: int
    shown: frozenset[str]


def launch(plan: Plan, arguments: list[str], target: str | None, log: IO[str]) -> Outcome:
    """Run a saved plan. The caller holds the lock of its folder."""
    with _stderr_to(log) as terminal, Progress(plan, terminal) as progress:
        logger.addFilter(progress)
        try:
            status, is_trial = _snakemake(arguments, target)
        finally:
            logger.removeFilter(progress)
    log.seek(0)
    text = log.read().rstrip()
    executed = progress.executed and not is_trial
    if not executed:
        say(_refusal(text) if status == 2 else text)
    elif status:
        status = _explain_failure(plan, progress, text)
    return Outcome(status, executed, progress.finished, frozenset(progress.shown))


def snakemake_arguments(plan: Plan, cores: int | None, extra: Sequence[str]) -> list[str]:
    """The command line. No path of the user's is in the config, which reaches cluster shells."""
    root = workflow_root()
    words = [part for word in extra for part in _split_profile(word)]
    words = [
        _profile(word) if before == "--profile" else word for before, word in pairwise(["", *words])
    ]
    return [
        *("--config", *_PLANNED),
        *("--snakefile", str(root / "Snakefile"), "--directory", plan.results),
        *("--workflow-profile", str(root / "workflow/profiles/local")),
        *(("--cores", str(cores)) if cores else ()),
        *words,
    ]


def _split_profile(word: str) -> list[str]:
    return word.split("=", 1) if word.startswith("--profile=") else [word]


def _profile(name: str) -> str:
    """The shipped profile of this name, unless a folder here is a profile and has it."""
    shipped = {path.name: str(path) for path in workflow_root().glob("workflow/profiles/*")}
    return name if any(Path(name).glob("*.yaml")) else shipped.get(name, name)


def _snakemake(arguments: list[str], target: str | None) -> tuple[int, bool]:
    """The exit status, and whether it was only a dry run."""
    try:
        parser, args = parse_args(arguments)
        if args.config != _PLANNED or args.configfile:
            raise InputError("Give settings with peaksift's own --config or --set, before the --.")
        if target:
            args.targets = {*args.targets, target}
        is_local = args.executor in (None, "local")
        # Snakemake's handler of SIGTERM takes a lock that it may hold already, and then hangs.
        JobScheduler.exit_gracefully = _terminate if is_local else _interrupt
        if is_local:
            # The limit is for clusters, and its timer would hold up the exit by a second.
            args.max_jobs_per_timespan = None
            args.cores = args.cores or args.jobs or available_cpu_count()
            # Otherwise every waiting job is weighed again each time that one ends.
            args.scheduler_subsample = args.scheduler_subsample or args.cores + 2
        with chdir("."):  # Snakemake would leave this process in the results folder
            return 0 if args_to_api(args, parser) else 1, args.dryrun
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 1, True


def _terminate(*_: object) -> None:
    """End at once. The workers end with this process, and the same command resumes."""
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.raise_signal(signal.SIGTERM)


def _interrupt(*_: object) -> None:
    """As Ctrl-C, on which Snakemake cancels the jobs that it has submitted."""
    raise KeyboardInterrupt


@contextmanager
def _stderr_to(log: IO[str]) -> Iterator[TextIO]:
    """Send standard error, the jobs' too, to `log`; yield a stream that goes where it went."""
    sys.stderr.flush()
    with open(os.dup(2), "w") as terminal:
        os.dup2(log.fileno(), 2)
        try:
            yield terminal
        finally:
            os.dup2(terminal.fileno(), 2)


def _refusal(snakemake_log: str) -> str:
    """Our own message or that on a faulty option, without what Snakemake printed before it."""
    if option := re.search(r"^\S+: error: (.*)", snakemake_log, re.M | re.S):
        return f"Error: Snakemake refuses what follows the --: {option[1]}"
    return snakemake_log[snakemake_log.find("\nError: ") + 1 :]


def _explain_failure(plan: Plan, progress: Progress, snakemake_log: str) -> int:
    """Show each failed job's own message, or else Snakemake's; return the exit status."""
    logs = {path: _read(Path(plan.results, path)) for path in progress.failed_logs}
    refusals = [text.partition(INPUT_ERROR)[2] for text in logs.values() if INPUT_ERROR in text]
    for message in dict.fromkeys(refusals):
        say(f"Error: {message}")
    if logs and len(refusals) == len(logs):
        return 2
    crashes = {path: text for path, text in logs.items() if text and INPUT_ERROR not in text}
    if cause := _known_cause(plan, snakemake_log):
        say(cause)
    elif crashes:
        path, text = next(iter(crashes.items()))
        say(f"Error: a job failed. From {Path(plan.results, path)}:\n{_tail(text)}")
    else:
        say(f"Error: Snakemake stopped:\n{_tail(snakemake_log)}")
    say("Finished jobs are kept: the same command goes on from here.")
    return 1


def _known_cause(plan: Plan, snakemake_log: str) -> str | None:
    """The failures that a job cannot put into words."""
    is_full = any(os.strerror(code) in snakemake_log for code in (errno.ENOSPC, errno.EDQUOT))
    if is_full or shutil.disk_usage(plan.results).free < 2**16:
        return f"Error: the disk that holds {plan.results} is full. Free some space."
    if "user request" in snakemake_log or "Will exit after finishing" in snakemake_log:
        return "Interrupted."
    if "SIGKILL" in snakemake_log:
        return "Error: a job was killed, most likely for want of memory. Try fewer --cores."
    return None


def _read(path: Path) -> str:
    return path.read_text("utf-8", "replace").strip() if path.is_file() else ""


def _tail(text: str) -> str:
    return "\n".join(text.splitlines()[-_LAST_LINES:])
