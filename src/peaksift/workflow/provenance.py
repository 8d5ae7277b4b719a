"""`provenance.json`: what went into an analysis, and what each job had to say."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from peaksift.core.samples import POLARITIES
from peaksift.io.checksum import sha256
from peaksift.io.feature_tables.companion_files import table_files
from peaksift.settings.schema import named_paths
from peaksift.workflow.plan import NOTES, Plan
from peaksift.workflow.software import commit, software

FORMAT_VERSION = 1
STAGES = (
    *("samples", "read_table", "detect", "calibrate", "align", "group", "measure", "summarize"),
    *("join_polarities", "correct", "correct_table"),
    *("classify", "spectra", "compounds", "index_library", "annotate"),
    *("filter", "targets", "normalize", "statistics", "assess"),
)


def named_inputs(plan: Plan) -> list[tuple[str, str]]:
    """The role and path of the sheet, tables, labels and model: all inputs but the runs."""
    paths = {"samples": plan.sheet, "table": plan.table, "features": plan.features}
    for table in filter(None, (plan.table, plan.features)):
        companions = [str(path) for path in table_files(table) if str(path) != table]
        # Stored records are matched by role, so this one keeps its name.
        paths |= {f"beside table {place}": path for place, path in enumerate(companions, 1)}
    return [(role, path) for role, path in (paths | named_paths(plan.settings)).items() if path]


def checksum(role: str, path: str) -> str | None:
    """The SHA-256 of an input. A model folder has its model's, and a folder of runs none."""
    file = Path(path, "model.json") if role != "samples" and os.path.isdir(path) else Path(path)
    return sha256(file) if file.is_file() else None


def read_notes(plan: Plan, paths: Iterable[str | Path]) -> dict[str, Any]:
    """The `estimates`, `warnings` and `facts` of the jobs whose notes are at `paths`.

    A rule of many jobs has its facts by job: `detect` by sample name. With both polarities, the
    rules that see them apart are filed under `positive` and `negative`.
    """
    warnings = [{"rule": "samples"} | note for note in plan.notes]
    facts: dict[str, Any] = {}
    estimates: dict[str, Any] = {}
    for path in sorted(map(Path, paths), key=_place_in_workflow):
        job = json.loads(path.read_bytes())
        warnings += [{"rule": job["rule"]} | note for note in job["notes"]]
        for keys, value in _filed(path, plan, job["facts"]):
            _put(facts, keys, value)
            _put(estimates, keys, value.get("estimates"))
    first: dict[str, dict[str, str]] = {}
    for warning in warnings:
        first.setdefault(warning["message"], warning)
    return {"estimates": estimates, "warnings": list(first.values()), "facts": facts}


def by_polarity(record: Mapping[str, Any]) -> dict[str, Mapping[str, Any]]:
    """`facts` or `estimates` by rule: each of two polarities' own, and the study's under ""."""
    apart = {polarity: record[polarity] for polarity in POLARITIES if polarity in record}
    return apart | {"": {rule: value for rule, value in record.items() if rule not in apart}}


def _keys(path: Path) -> list[str]:
    """The polarity, rule and job that a notes file's path names, as far as it names them."""
    depth = path.parts[-2::-1].index(NOTES.name)
    return [*path.parts[-1 - depth : -1], path.stem]


def _place_in_workflow(path: Path) -> tuple[int, bool, str]:
    keys = _keys(path)
    rule = keys[keys[0] in POLARITIES]
    return STAGES.index(rule) if rule in STAGES else len(STAGES), keys[0] == "negative", path.name


def _filed(path: Path, plan: Plan, facts: dict[str, Any]) -> Iterator[tuple[list[str], Any]]:
    """A job's facts, each with the keys that it is filed under."""
    keys = _keys(path)
    if keys[-1] not in plan.runs:
        yield keys, facts
    elif len(plan.polarities) == 1:
        yield [*keys[:-1], plan.runs[path.stem].name], facts
    else:
        for polarity, own in facts.items():
            yield [polarity, *keys[:-1], plan.runs_of[polarity][path.stem].name], own


def _put(tree: dict[str, Any], keys: list[str], value: Any) -> None:
    if value:
        for key in keys[:-1]:
            tree = tree.setdefault(key, {})
        tree[keys[-1]] = value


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
        "commit": commit(),
        "command": "stats" if plan.table else "run",
        "preset": plan.preset,
        "settings": plan.settings,
        "given": list(plan.explicit_settings),
        "seeds": {"seed": plan.settings["seed"]},
        "inputs": inputs + _run_inputs(notes["facts"]),
    } | notes


def _run_inputs(facts: Mapping[str, Any]) -> list[dict[str, Any]]:
    runs = {
        (name, polarity == "negative"): run
        for polarity, rules in by_polarity(facts).items()
        for name, run in rules.get("detect", {}).items()
    }
    return [
        {"role": "negative run" if negative else "run", "sample": name}
        | {"path": run["file"], "sha256": run["sha256"]}
        for (name, negative), run in sorted(runs.items())
        if not negative or run["file"] != runs.get((name, False), {}).get("file")
    ]
