"""Snakemake, run in this process with its log put aside."""

import argparse
import signal
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, chdir, contextmanager
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import IO, TextIO

from snakemake.cli import args_to_api, parse_args
from snakemake.utils import available_cpu_count

from peaksift.cli import slurm, snakemake_log
from peaksift.cli.failure import explain_failure, interrupted
from peaksift.cli.messages import say
from peaksift.cli.progress import Progress
from peaksift.core.errors import InputError
from peaksift.core.resources import workflow_root
from peaksift.workflow.plan import Plan
from peaksift.workflow.snakefile import finish
from peaksift.workflow.snakemake_internals import before_first_job

_PLANNED = ["results=.", "planned=True"]


@dataclass(frozen=True)
class Outcome:
    """`executed` is false where Snakemake only showed something, as in a dry run.

    `shown` are the messages of the warnings that have reached the terminal.
    """

    status: int
    executed: bool
    jobs: int
    shown: frozenset[str]


def launch(
    plan: Plan, arguments: list[str], target: str | None, log: IO[str], terminal: TextIO
) -> Outcome:
    """Run a saved plan. The caller holds the lock of its folder, and sends stderr to `log`."""
    status, is_trial, stops = 1, True, []
    with Progress(plan, terminal) as progress, ExitStack() as cleanup:
        snakemake_log.send_events_to(progress.on_event)
        try:
            parser, args = _parsed(arguments, target)
            stops = cleanup.enter_context(_stop_signals(args.executor in (None, "local")))
            if args.executor == "slurm" and not args.dryrun:
                cleanup.enter_context(_slurm_jobs(args, plan.results))
            cleanup.callback(finish)
            with chdir("."):  # Snakemake would leave this process in the results folder
                status, is_trial = 0 if args_to_api(args, parser) else 1, args.dryrun
        except SystemExit as stop:
            status = stop.code if isinstance(stop.code, int) else 1
    log.seek(0)
    stderr, message = log.read().rstrip(), ""
    executed = progress.executed and not is_trial
    if progress.refusal:
        status, message = 2, progress.refusal
    elif not executed and status == 2:  # argparse's, on a faulty option
        cause = stderr.rpartition(": error: ")[2]
        message = f"Error: Snakemake refuses what follows the --: {cause}"
    elif not executed:
        message = stderr
    elif status and stops:
        status, message = interrupted()
    elif status:
        logs, reasons = progress.failed_logs, progress.reasons
        status, message = explain_failure(plan.results, logs, reasons, stderr)
    if message:
        say(message, terminal)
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


def _parsed(
    arguments: list[str], target: str | None
) -> tuple[argparse.ArgumentParser, argparse.Namespace]:
    parser, args = parse_args(arguments)
    if args.config != _PLANNED or args.configfile:
        raise InputError("Give settings with peaksift's own --config or --set, before the --.")
    if target:
        args.targets = {*args.targets, target}
    if args.executor in (None, "local"):
        args.cores = args.cores or args.jobs or available_cpu_count()
    args.logger = [*args.logger, snakemake_log.NAME]
    return parser, args


@contextmanager
def _stop_signals(is_local: bool) -> Iterator[list[int]]:
    """Yield a list of the signals that have asked the run to stop.

    A local run ends at once on `kill`, and its workers with it. Otherwise `kill` and a closed
    terminal act as Ctrl-C does, on which Snakemake cancels the jobs that it has submitted.
    """

    def interrupt(number: int, _: object) -> None:
        received.append(number)
        if len(received) == 1 or number == signal.SIGINT:
            raise KeyboardInterrupt

    def install() -> None:
        for number, usual in before.items():
            if usual != signal.SIG_IGN:  # as under `nohup`
                at_once = is_local and number != signal.SIGINT
                signal.signal(number, signal.SIG_DFL if at_once else interrupt)

    received: list[int] = []
    before = {n: signal.getsignal(n) for n in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)}
    install()
    try:
        with before_first_job(install):  # by then Snakemake has set its own handler, which can hang
            yield received
    finally:
        for number, usual in before.items():
            signal.signal(number, usual)


@contextmanager
def _slurm_jobs(args: argparse.Namespace, results: str) -> Iterator[None]:
    """Check SLURM, and see that no job of this folder is left from before or stays after."""
    slurm.check_slurm(slurm.stated_resources(getattr(args.default_resources, "args", [])))
    prefix = args.slurm_jobname_prefix = slurm.job_name_prefix(args.slurm_jobname_prefix, results)
    slurm.cancel_jobs(prefix)
    try:
        yield
    finally:
        if not args.immediate_submit:
            slurm.cancel_jobs(prefix)
