"""What the Snakefile asks for before and after it defines the rules."""

import atexit
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO, NoReturn

from peaksift import __version__
from peaksift.core.errors import InputError
from peaksift.core.samples import Sample
from peaksift.settings.layers import STUDY_KEYS, SettingsSource
from peaksift.settings.schema import defaults, leaves
from peaksift.workflow import snakemake_internals as internals
from peaksift.workflow.lock import lock_folder
from peaksift.workflow.output_manifest import INTERMEDIATE, OutputManifest, is_used
from peaksift.workflow.plan import NOTES, Plan, load_plan, save_plan
from peaksift.workflow.prepare import NO_SAMPLES, make_plan
from peaksift.workflow.repeat import is_provenance
from peaksift.workflow.user_paths import bind_arguments, input_paths, is_plain, safe_input
from peaksift.workflow.workers import shared_workers

# With no study, the rules can still be listed and linted.
_NO_STUDY = Plan(".", "", defaults(), (Sample("example", Path("example.mzML")),))
_analyses: dict[Path, "Analysis"] = {}
_locks: list[BinaryIO] = []


def start(workflow: Any, config: Mapping[str, Any], version: str) -> "Analysis":
    """The analysis that a config asks for. A module's Snakefile is read once for each `use`."""
    is_module = internals.is_module(workflow)
    with _refusals():
        if version != __version__:
            raise InputError(
                f"These are the rules of peaksift {version}, but peaksift {__version__} is "
                "installed beside Snakemake. Install the same version."
            )
        values = _module_config(workflow, config) if is_module else config
        results = Path(str(values.get("results"))).expanduser().absolute()
        if results not in _analyses:
            _analyses[results] = Analysis(workflow, _plan(workflow, values, results), is_module)
    analysis = _analyses[results]
    if not is_module:
        internals.honour_workdir(workflow)
    elif analysis.folder != ".":
        internals.keep_files_in(workflow, analysis.folder)
    return analysis


def finish() -> None:
    """Record the results that this process's jobs wrote, and free their folders."""
    while _analyses:
        _analyses.popitem()[1].close()
    while _locks:
        _locks.pop().close()


class Analysis:
    """A plan in the hands of one Snakemake process, which sees its results in `folder`."""

    def __init__(self, workflow: Any, plan: Plan, is_module: bool) -> None:
        self.plan, self.is_module = plan, is_module
        self.folder = _from_here(plan.results) if is_module else "."
        self.is_default_target = not internals.has_default_target(workflow)
        self._workflow = workflow
        self._manifest: OutputManifest | None = None
        # Snakemake's records of jobs lie where it runs, and name the files as seen from there.
        self._records = os.path.relpath(Path.cwd(), plan.results) if is_module else "."
        self._held = ExitStack()
        _extend_snakemake()
        if workflow.is_main_process and plan is not _NO_STUDY:
            internals.add_apptainer_arguments(workflow, lambda: bind_arguments(plan))
            self._held.enter_context(internals.before_first_job(self._open))

    @property
    def config(self) -> dict[str, Any]:
        """The config that jobs see. They get their settings as params."""
        return {"peaksift_version": __version__, "peaksift_results": self.folder}

    def user_input(self, path: str | Path) -> str:
        """A user's file as a rule's input."""
        if self.plan is _NO_STUDY:
            _refuse(NO_SAMPLES)
        return safe_input(path, Path(self.plan.results))

    def results(self, _wildcards: object = None) -> list[str]:
        """Every rule's outputs but the intermediate ones."""
        rules = filter(self.owns, self._workflow.rules)
        names = self._names(path for rule in rules for path in internals.plain_paths(rule))
        return [name for name in names if Path(name).parts[0] not in (INTERMEDIATE, "logs")]

    def guard_results(self) -> None:
        """Once the rules are defined, refuse a folder where they would replace a user's file."""
        if self._workflow.is_main_process and self.plan is not _NO_STUDY:
            rules = filter(self.owns, self._workflow.rules)
            outputs = self._names(path for rule in rules for path in internals.plain_paths(rule))
            results, inputs = Path(self.plan.results), input_paths(self.plan)
            self._manifest = OutputManifest(results, outputs, inputs, self._records)
            with _refusals():
                self._manifest.check()

    def close(self) -> None:
        """After the last job, record what is there."""
        self._held.close()

    def _open(self) -> None:
        to_run, current = internals.jobs_by_need(self._workflow)
        if (
            internals.runs_nothing(self._workflow)
            or not self._manifest
            or not any(map(self.owns, to_run))
        ):
            return
        if not self.is_module:
            internals.schedule_without_waiting(self._workflow)
        files = (str(file) for job in current for file in (*job.output, *job.log))
        self._manifest.open(self._names(files))
        self._held.callback(self._manifest.close)

    def records_hold(self) -> bool:
        """Whether Snakemake's records of jobs are those of the files that are there."""
        return self._manifest is not None and self._manifest.records_hold

    def owns(self, rule_or_job: Any) -> bool:
        """Whether it is one of this analysis, and not of a host workflow."""
        notes = str(rule_or_job.output.get("notes") or "")
        return notes.startswith(f"{Path(self.folder, NOTES)}/")

    def _names(self, paths: Iterable[str]) -> list[str]:
        """Those of Snakemake's paths that lie in the results folder, as seen from there."""
        start = "" if self.folder == "." else f"{self.folder}/"
        return [path.removeprefix(start) for path in paths if path.startswith(start)]


def _plan(workflow: Any, config: Mapping[str, Any], results: Path) -> Plan:
    """The main process makes the plan and locks the folder, unless a command has done so."""
    if config.get("planned") or not workflow.is_main_process:
        return load_plan(results)
    if not config.get("samples") and not is_provenance(config):
        return _NO_STUDY
    if not internals.is_module(workflow):  # a host may want none of our jobs
        # They get ready while the study is checked. More start with the jobs.
        shared_workers().warm(min(internals.local_cores(workflow), 2), True, is_used(results))
    plan = make_plan([SettingsSource("the config", config, Path.cwd())])
    if internals.is_module(workflow) and not is_plain(_from_here(plan.results)):
        raise InputError(
            f"As a module, peaksift needs a plainer name for {plan.results}: one without quotes, "
            "backslashes or any of {}<>$;, which ends in a letter or digit."
        )
    _locks.append(lock_folder(Path(plan.results)))
    save_plan(plan)
    for note in plan.notes:
        print(f"{note['level'].capitalize()}: {note['message']} {note['advice']}", file=sys.stderr)
    return plan


def _module_config(workflow: Any, config: Mapping[str, Any]) -> dict[str, Any]:
    """The host's section `peaksift` or, with none, the keys that are peaksift's."""
    if isinstance(config.get("peaksift"), Mapping):
        values = dict(config["peaksift"])
    elif is_provenance(config):
        values = dict(config)
    else:
        known = {key.split(".")[0] for key in (*leaves(), *STUDY_KEYS)}
        values = {k: v for k, v in config.items() if str(k).lower().split(".")[0] in known}
        if (others := sorted(map(str, config.keys() - values))) and workflow.is_main_process:
            print(f"Note: not settings of peaksift: {', '.join(others)}.", file=sys.stderr)
    results = os.path.expanduser(str(values.get("results") or "results"))
    return values | {"results": os.path.normpath(internals.as_host_sees(workflow, results))}


@cache
def _extend_snakemake() -> None:
    def owners(job: Any) -> list[Analysis]:
        return [analysis for analysis in _analyses.values() if analysis.owns(job)]

    internals.redo_unrecorded_jobs(
        lambda job: bool(owners(job)), lambda job: owners(job)[0].records_hold()
    )
    internals.keep_reasons_of_group_errors()
    atexit.register(finish)
    internals.run_scripts_with(shared_workers().run, lambda config: "peaksift_results" in config)


def _from_here(folder: str) -> str:
    """The folder as a host's rules would name it."""
    inside = Path(folder).is_relative_to(Path.cwd())
    return os.path.relpath(folder) if inside else folder


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        _refuse(str(error))


def _refuse(message: str) -> NoReturn:
    """Exit as the command line does: Snakemake would wrap the message in a traceback."""
    from snakemake.logging import logger

    logger.error(f"Error: {message}", extra={"event": "error", "exception": InputError.__name__})
    sys.exit(2)
