"""`provenance.json`: what went into an analysis, and what each job had to say."""

import json
import os
import platform
from collections.abc import Iterable, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from peaksift import __version__
from peaksift.io.checksum import sha256
from peaksift.io.feature_tables.companion_files import table_files
from peaksift.settings.schema import named_paths
from peaksift.workflow.plan import Plan

FORMAT_VERSION = 1
NOTES = Path("intermediate/notes")
STAGES = (
    *("samples", "read_table", "detect", "align", "group", "measure", "summarize"),
    *("classify", "compounds", "filter", "normalize", "statistics"),
)
# The libraries whose version can change a number.
LIBRARIES = (
    *("snakemake", "numpy", "numba", "scipy", "pandas", "scikit-learn"),
    *("pyteomics", "pyarrow", "torch"),
)


@cache
def software() -> dict[str, str]:
    """The versions of peaksift, Python and those of `LIBRARIES` that are installed."""
    versions = {"peaksift": __version__, "python": platform.python_version()}
    for name in LIBRARIES:
        for found in metadata.distributions(name=name):
            versions.setdefault(name, found.version)
    return versions


def named_inputs(plan: Plan) -> list[tuple[str, str]]:
    """The role and path of the sheet, tables, labels and model: all inputs but the runs."""
    paths = {"samples": plan.sheet, "table": plan.table, "features": plan.features}
    for table in filter(None, (plan.table, plan.features)):
        beside = [str(path) for path in table_files(table) if str(path) != table]
        paths |= {f"beside table {place}": path for place, path in enumerate(beside, 1)}
    return [(role, path) for role, path in (paths | named_paths(plan.settings)).items() if path]


def checksum(role: str, path: str) -> str | None:
    """The SHA-256 of an input. A model folder has its model's, and a folder of runs none."""
    file = Path(path, "model.json") if role != "samples" and os.path.isdir(path) else Path(path)
    return sha256(file) if file.is_file() else None


def read_notes(plan: Plan, paths: Iterable[str | Path]) -> dict[str, Any]:
    """The `estimates`, `warnings` and `facts` of the jobs whose notes are at `paths`.

    A rule of many jobs has its facts by job: `detect` by sample name.
    """
    warnings = [{"rule": "samples"} | note for note in plan.notes]
    facts: dict[str, Any] = {}
    estimates: dict[str, Any] = {}
    for path in sorted(map(Path, paths), key=_place_in_workflow):
        job = json.loads(path.read_bytes())
        warnings += [{"rule": job["rule"]} | note for note in job["notes"]]
        _file_under(facts, path, plan, job["facts"])
        _file_under(estimates, path, plan, job["facts"].get("estimates"))
    first: dict[str, dict[str, str]] = {}
    for warning in warnings:
        first.setdefault(warning["message"], warning)
    return {"estimates": estimates, "warnings": list(first.values()), "facts": facts}


def _rule_of(path: Path) -> str:
    return path.stem if path.parent.name == NOTES.name else path.parent.name


def _place_in_workflow(path: Path) -> tuple[int, str]:
    rule = _rule_of(path)
    return STAGES.index(rule) if rule in STAGES else len(STAGES), path.name


def _file_under(rules: dict[str, Any], path: Path, plan: Plan, value: Any) -> None:
    """Put a job's value under its rule and, if the rule has many jobs, under the job."""
    if not value:
        return
    if path.parent.name == NOTES.name:
        rules[path.stem] = value
    else:
        job = plan.runs[path.stem].name if path.stem in plan.runs else path.stem
        rules.setdefault(path.parent.name, {})[job] = value


def provenance(plan: Plan, note_paths: Iterable[str]) -> dict[str, Any]:
    """The whole record. It holds no time or host, so the same analysis gives the same bytes."""
    notes = read_notes(plan, note_paths)
    inputs = [
        {"role": role, "path": path, "sha256": checksum(role, path)}
        for role, path in named_inputs(plan)
    ]
    return {
        "format_version": FORMAT_VERSION,
        "software": software(),
        "command": "stats" if plan.table else "run",
        "preset": plan.preset,
        "settings": plan.settings,
        "given": list(plan.explicit_settings),
        "seeds": {"seed": plan.settings["seed"]},
        "inputs": inputs + _run_inputs(notes["facts"].get("detect", {})),
    } | notes


def _run_inputs(facts: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [
        {"role": "run", "sample": name, "path": run["file"], "sha256": run["sha256"]}
        for name, run in sorted(facts.items())
    ]
