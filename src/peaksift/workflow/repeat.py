"""An earlier analysis's `provenance.json` as a config, and what has changed since."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import Any

from peaksift.core.errors import InputError
from peaksift.core.notes import warn
from peaksift.core.progress import counted
from peaksift.io.delimited.grid import listed
from peaksift.settings.layers import PATH_KEYS, SettingsSource
from peaksift.workflow.plan import Plan
from peaksift.workflow.provenance import FORMAT_VERSION, checksum, named_inputs
from peaksift.workflow.software import commit, software

_PARTS = {"software": dict, "settings": dict, "given": list, "inputs": list}
_RECORD_KEYS = {*_PARTS, "format_version", "commit", "command", "seeds"}
_RECORD_KEYS |= {"estimates", "warnings", "facts"}
_ADVICE = "The results may differ from those of the earlier analysis."


def is_provenance(values: Mapping[str, Any]) -> bool:
    """Whether a config is a `provenance.json`."""
    return "format_version" in values and "settings" in values


def unfolded(layer: SettingsSource) -> list[SettingsSource]:
    """The layer itself or, for a provenance, its settings and then its inputs.

    Keys that Snakemake's `--config` laid over the record come last, and so win.
    """
    record = layer.values
    if not is_provenance(record):
        return [layer]
    _check(layer)
    paths = {item["role"]: item["path"] for item in record["inputs"] if item["role"] in PATH_KEYS}
    others = {key: value for key, value in record.items() if key not in {*_RECORD_KEYS, "preset"}}
    # Every setting is restated, so the preset only lends its name.
    return [
        replace(layer, values=record["settings"], chosen=frozenset(map(str, record["given"]))),
        replace(layer, values={"preset": record.get("preset")} | paths | others),
    ]


def _check(layer: SettingsSource) -> None:
    record = layer.values
    if str(record["format_version"]) not in map(str, range(1, FORMAT_VERSION + 1)):
        raise InputError(f"{layer.name} was written by a newer peaksift. Upgrade to read it.")
    if not all(isinstance(record.get(key), kind) for key, kind in _PARTS.items()) or not all(
        isinstance(item, dict)
        and isinstance(item.get("role"), str)
        and item.keys() >= {"path", "sha256"}
        for item in record["inputs"]
    ):
        raise InputError(f"{layer.name} is not a whole provenance.json.")


def report_changes(layer: SettingsSource, plan: Plan) -> None:
    """Warn of each version and input that is not the recorded one."""
    now = software()
    versions = [
        f"{name} {version} is now {now[name]}"
        for name, version in layer.values["software"].items()
        if now.get(name, version) != version
    ]
    if (recorded := layer.values.get("commit")) and recorded != commit():
        versions.append(f"peaksift's commit {recorded} is now {commit() or 'unknown'}")
    if versions:
        warn(f"Versions differ from those in {layer.name}: {', '.join(versions)}.", _ADVICE)
    for change, paths in _changed_inputs(layer.values["inputs"], plan).items():
        if paths:
            warn(f"Inputs {change} since {layer.name} was written: {listed(paths)}.", _ADVICE)


def _changed_inputs(recorded: list[dict[str, Any]], plan: Plan) -> dict[str, list[str]]:
    """Inputs are known by role and sample name, so a study that was only moved is unchanged."""
    before = {(item["role"], str(item.get("sample", ""))): item for item in recorded}
    paths = {(role, ""): path for role, path in named_inputs(plan)}
    for sample in () if plan.table else plan.samples:
        for file in sample.files:
            paths["run" if file == sample.file else "negative run", sample.name] = str(file)
    for known in (before, paths):  # they are replayed from the record, unless the user says so
        known.pop(("corrections", ""), None)
    shared = [key for key in paths if key in before]
    with ThreadPoolExecutor(4) as pool:
        found = pool.map(lambda key: checksum(key[0], paths[key]), shared)
        sums = dict(zip(counted(shared, "checksums of inputs"), found, strict=True))
    return {
        "changed": [paths[key] for key in shared if sums[key] != before[key]["sha256"]],
        "were added": [path for key, path in paths.items() if key not in before],
        "were dropped": [str(item["path"]) for key, item in before.items() if key not in paths],
    }
