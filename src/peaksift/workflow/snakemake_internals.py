"""All that peaksift asks of Snakemake beyond its documented interface.

`tests/workflow/test_snakemake_internals.py` fails when one of these stops working, and
`pyproject.toml` admits only the releases that passed it.
"""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

Question = Callable[[Any], bool]


def is_module(workflow: Any) -> bool:
    """Whether the Snakefile is being read through another workflow's `module`."""
    return not workflow.modifier.is_main_snakefile()


def has_default_target(workflow: Any) -> bool:
    """Whether a rule was defined before now that plain `snakemake` would make."""
    return workflow.default_target is not None


def as_host_sees(workflow: Any, path: str) -> str:
    """A module's path after the `prefix` or `replace_prefix` that its host gave it."""
    return str(workflow.modifier.path_modifier.replace_prefix(f"{path}/"))


def keep_files_in(workflow: Any, folder: str) -> None:
    """Put `folder` before the paths of a module's rules, as if its host had given that prefix."""
    from snakemake.path_modifier import PathModifier

    workflow.modifier.path_modifier = PathModifier(None, folder, workflow)


def local_cores(workflow: Any) -> int:
    """`--cores`, or 0 where the Snakefile is read to run nothing here, as for `--list`."""
    settings = workflow.resource_settings
    return 0 if settings.nodes else settings.cores or 0


def honour_workdir(workflow: Any) -> None:
    """`--directory` would switch the Snakefile's `workdir:` off."""
    workflow.overwrite_workdir = None


def add_apptainer_arguments(workflow: Any, arguments: Callable[[], str]) -> None:
    """Extend `--apptainer-args`, if jobs run under Apptainer."""
    settings = workflow.deployment_settings
    if "APPTAINER" in {method.name for method in settings.deployment_method}:
        settings.apptainer_args += f" {arguments()}"


def with_paths(files: Any, change: Callable[[str], str]) -> Any:
    """A script's inputs, outputs or log with each path changed, under the same names."""
    return type(files)(toclone=files, custom_map=change)


def runs_nothing(workflow: Any) -> bool:
    """Whether this is a `--dry-run` or a `--touch`."""
    return bool(workflow.dryrun or workflow.touch)


def jobs_by_need(workflow: Any) -> tuple[list[Any], list[Any]]:
    """The jobs that are about to run, and those that are up to date."""
    dag = workflow.dag
    return [j for j in dag.jobs if dag.needrun(j)], [j for j in dag.jobs if not dag.needrun(j)]


@contextmanager
def before_first_job(action: Callable[[], None]) -> Iterator[None]:
    """Call `action` in the main thread when Snakemake announces its jobs, just before `onstart`.

    A module's own `onstart` is ignored. Unlike it, this is also called in a dry run.
    """
    from snakemake.logging import logger

    def on_record(record: logging.LogRecord) -> bool:
        if getattr(record, "event", None) == "run_info" and hasattr(record, "stats"):
            action()
        return True

    logger.addFilter(on_record)
    try:
        yield
    finally:
        logger.removeFilter(on_record)


def schedule_without_waiting(workflow: Any) -> None:
    """For local jobs, drop what only a cluster needs. To be called before the first job."""
    if workflow.local_exec:
        # The rate limit starts a timer for every job, and the last holds up the exit by a second.
        workflow.scheduler.job_rate_limiter = None
        # Otherwise every waiting job is weighed again each time that one ends.
        workflow.scheduler.subsample = workflow.scheduler.subsample or workflow.cores + 2


def redo_unrecorded_jobs(owns: Question, records_hold: Question) -> None:
    """Redo a job of ours unless Snakemake has a record of each output, and the records hold.

    Snakemake takes a job for up to date, whatever its params, if one output has no record: one
    that a new setting adds, or any after a failure. There is no option against that.
    """
    from snakemake.persistence import PersistenceBase

    has_record, inputs_changed = PersistenceBase.has_metadata, PersistenceBase.input_changed

    def has_metadata(self: Any, job: Any) -> bool:
        return bool(owns(job) or has_record(self, job))

    def input_changed(self: Any, job: Any, file: Any = None) -> Any:
        if file is None and owns(job) and not (records_hold(job) and has_record(self, job)):
            return iter(job.output)
        return inputs_changed(self, job, file)

    PersistenceBase.has_metadata, PersistenceBase.input_changed = has_metadata, input_changed


def run_scripts_with(run: Callable[[str], None], owns_config: Question) -> None:
    """Give `run` the scripts of ours that Snakemake would give to a new process of this Python.

    An executor plugin could do this only where a profile chooses it: not in a module, and in a
    checkout only by overruling the executor of the user's own profile.
    """
    from snakemake.script import PythonScript

    in_new_process = PythonScript.execute_script

    def execute_script(job: Any, fname: str, edit: bool = False) -> None:
        needs = job.container_img, job.conda_env, job.env_modules, job.bench_record, job.shadow_dir
        if any(needs) or not owns_config(job.config):
            in_new_process(job, fname, edit)
        else:
            run(fname)

    PythonScript.execute_script = execute_script


def keep_reasons_of_group_errors() -> None:
    """Log the executor's reason when a group of jobs fails: Snakemake says "message: None"."""
    from snakemake.jobs import GroupJob
    from snakemake.logging import logger

    log_without_reason = GroupJob.log_error

    def log_error(group: Any, msg: str | None = None, **details: Any) -> None:
        log_without_reason(group, msg, **details)
        if msg:
            logger.error(msg, extra={"event": "error", "exception": None, "rule_msg": msg})

    GroupJob.log_error = log_error


def plain_paths(rule: Any) -> Iterator[str]:
    """A rule's outputs and logs that hold no wildcard."""
    return (str(file) for file in (*rule.output, *rule.log) if not file.contains_wildcard())
