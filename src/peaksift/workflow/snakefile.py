"""What the Snakefile asks for before and after it defines the rules."""

import hashlib
import os
import re
import shlex
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from peaksift.core.errors import InputError
from peaksift.core.samples import Sample
from peaksift.settings.layers import SettingsSource
from peaksift.settings.schema import defaults
from peaksift.workflow.lock import lock_folder
from peaksift.workflow.output_manifest import OutputManifest
from peaksift.workflow.plan import STATE, Plan, load_plan, save_plan
from peaksift.workflow.prepare import make_plan
from peaksift.workflow.provenance import named_inputs

# Snakemake takes {name} and <name> in a path for its own, and passes paths to cluster shells.
_PLAIN_PATH = re.compile(r"[^{}<>$`'\"\\;\x00-\x1f]*[\w)\]]")
_held = ExitStack()


def start(workflow: Any, config: Mapping[str, Any]) -> Plan:
    """The plan for this Snakemake process. The main one makes it, and locks the folder."""
    if not workflow.check_envvars:  # `--lint`, which needs no study
        return Plan(".", "", defaults(), (Sample("example", Path("example.mzML")),))
    if config.get("planned") or not workflow.is_main_process:
        plan = load_plan(Path(str(config["results"])).expanduser())
    else:
        with _refusals():
            plan = make_plan([SettingsSource("the config", config, Path.cwd())])
            _held.enter_context(lock_folder(Path(plan.results)))
            save_plan(plan)
    workflow.overwrite_workdir = None  # or `--directory` would switch `workdir:` off
    if workflow.is_main_process and _uses_apptainer(workflow):
        with _refusals():
            workflow.deployment_settings.apptainer_args += " " + bind_arguments(plan)
    return plan


def guard_results(workflow: Any, plan: Plan) -> OutputManifest:
    """The ledger of the rules' outputs, once it has found none of the user's files at risk."""
    files = [file for rule in workflow.rules for file in (*rule.output, *rule.log)]
    outputs = [str(file) for file in files if not file.contains_wildcard()]
    manifest = OutputManifest(Path(plan.results), outputs, input_paths(plan))
    if workflow.is_main_process and workflow.check_envvars:
        with _refusals():
            manifest.check()
    return manifest


def current_outputs(dag: Any) -> list[str]:
    """The outputs and logs of the jobs that need not run again."""
    jobs = [job for job in dag.jobs if not dag.needrun(job)]
    return [str(file) for job in jobs for file in (*job.output, *job.log)]


def input_paths(plan: Plan) -> list[str]:
    """Every file and folder of the user's that the analysis reads."""
    return [path for _, path in named_inputs(plan)] + [str(s.file) for s in plan.runs.values()]


def safe_input(path: str | Path) -> str:
    """The path or, if Snakemake or a shell might stumble over it, a link under a plain name.

    Snakemake fails a job whose input is dated in the future, as one from another time zone can
    be; a link has its own date. It stays in use, since a change of input would redo the job.
    """
    folder = STATE / "links" / hashlib.sha256(os.fsencode(path)).hexdigest()[:16]
    link = folder / re.sub(r"[^A-Za-z0-9.]", "_", Path(path).name)
    if not link.is_symlink():
        is_future = os.path.exists(path) and os.lstat(path).st_mtime > time.time()
        if _PLAIN_PATH.fullmatch(str(path)) and not is_future:
            return str(path)
        folder.mkdir(parents=True, exist_ok=True)
        link.symlink_to(path)
    return str(link)


def bind_arguments(plan: Plan) -> str:
    """Apptainer's arguments that show a container the study's folders."""
    paths = [Path(path) for path in input_paths(plan)]
    paths += [path.resolve() for path in paths]
    folders = {path if path.is_dir() else path.parent for path in paths} | {Path(plan.results)}
    roots = sorted(str(folder) for folder in folders if folders.isdisjoint(folder.parents))
    # Apptainer splits a path at commas and colons, and Snakemake quotes its own for Python.
    faulty = [root for root in roots if re.search(r'[,:"\n]', root)]
    faulty += [plan.results] if re.search(r"['\\]", plan.results) else []
    if faulty:
        raise InputError(
            f"Apptainer cannot bind {faulty[0]}: a comma, colon, quote or backslash is in its name."
        )
    return " ".join(f"--bind {shlex.quote(root)}" for root in roots)


def _uses_apptainer(workflow: Any) -> bool:
    return "APPTAINER" in {method.name for method in workflow.deployment_settings.deployment_method}


@contextmanager
def _refusals() -> Iterator[None]:
    """Exit as the command line does: Snakemake would wrap the message in a traceback."""
    try:
        yield
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
