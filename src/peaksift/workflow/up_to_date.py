"""A record of the last finished run, so that repeating it need not even start Snakemake."""

import os

from peaksift.core.resources import workflow_root
from peaksift.io.atomic import write_text
from peaksift.workflow.changes import code_digest, digest, plan_digest, size_and_date
from peaksift.workflow.output_manifest import INTERMEDIATE
from peaksift.workflow.plan import STATE, Plan

_RECORD = STATE / "finished"


def state_before(plan: Plan, target: str | None) -> str:
    """A digest of all that a run depends on: settings, inputs, code and target."""
    root = workflow_root()
    rules = [root / "Snakefile", *root.glob("workflow/**/*.*"), *root.glob("scripts/*.py")]
    files = [*sorted(map(str, rules)), *(str(sample.file) for sample in plan.runs.values())]
    return digest([plan_digest(plan), code_digest(""), target, *map(size_and_date, files)])


def record_finished(plan: Plan, state: str) -> None:
    """Note that the results are those of `state`."""
    write_text(plan.results / _RECORD, state + _results_digest(plan))


def is_up_to_date(plan: Plan, state: str) -> bool:
    """Whether the results are those of `state`, and none was touched, added or removed since."""
    record = plan.results / _RECORD
    return record.is_file() and record.read_text() == state + _results_digest(plan)


def _results_digest(plan: Plan) -> str:
    stamps = []
    for folder, folders, names in os.walk(plan.results):
        folders[:] = sorted({*folders} - {STATE.parts[0], INTERMEDIATE, "logs"})
        paths = [os.path.join(folder, name) for name in sorted(names)]
        stamps += [(path, size_and_date(path)) for path in paths if os.path.exists(path)]
    return digest(stamps)
