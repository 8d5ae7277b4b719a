"""A user's corrections before any job: their faults, and those that a provenance recorded."""

import math
import shlex
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from peaksift.core.corrections import KEEP, REJECT, Correction
from peaksift.core.errors import InputError
from peaksift.core.notes import note, warn
from peaksift.core.samples import Sample
from peaksift.io.atomic import write_text
from peaksift.io.corrections import (
    FILE_NAME,
    CorrectionRow,
    corrections_text,
    read_corrections,
    unknown_samples,
)
from peaksift.settings.layers import SettingsSource, resolve
from peaksift.workflow.plan import STATE
from peaksift.workflow.provenance import checksum
from peaksift.workflow.repeat import is_provenance, unfolded

_RECORDED = STATE / "recorded_corrections.csv"


def with_recorded_corrections(layers: Sequence[SettingsSource]) -> list[SettingsSource]:
    """The layers, where a provenance whose corrections file has changed names a copy of its edits.

    Reviewing goes on after an analysis, so that file seldom stays as it was.
    """
    found = list(layers)
    for place, layer in enumerate(layers):
        if not is_provenance(layer.values) or (edits := _outdated_edits(layer)) is None:
            continue
        results = resolve([part for one in layers for part in unfolded(one)], []).study["results"]
        if results and not Path(results).is_file():
            copy, text = results / _RECORDED, corrections_text(list(map(CorrectionRow, edits)))
            if not copy.is_file() or copy.read_bytes() != text.encode():
                write_text(copy, text)
            settings = {**layer.values["settings"], "corrections": str(copy)}
            found[place] = replace(layer, values={**layer.values, "settings": settings})
    return found


def _outdated_edits(layer: SettingsSource) -> list[Correction] | None:
    """The recorded edits, unless the file that they came from is still the same."""
    unfolded(layer)  # refuses a record that is not whole
    file = next((item for item in layer.values["inputs"] if item["role"] == "corrections"), None)
    path = layer.values["settings"].get("corrections")
    if not file or path != file["path"] or checksum("corrections", path) == file["sha256"]:
        return None
    try:
        facts = layer.values["facts"]
        edits = (facts.get("correct") or facts["correct_table"])["corrections"]
        return [Correction(**{"rt": math.nan} | edit) for edit in edits]
    except (AttributeError, KeyError, TypeError) as error:
        raise InputError(f"{layer.name} has lost its record of the corrections.") from error


def corrections_problems(
    path: str | None, results: str | None, samples: Sequence[Sample], from_table: bool
) -> list[str]:
    """The faults of the file that the settings name. Warns of edits that lie unused."""
    corrections = read_corrections(path) if path and Path(path).exists() else []
    if results and (own := Path(results, FILE_NAME)).is_file() and str(own) != path:
        _warn_if_unapplied(own, corrections)
    if results and path == str(results / _RECORDED):
        note("The corrections are those in provenance.json, as their file has changed or is gone.")
    problems = unknown_samples(corrections, [sample.name for sample in samples], str(path))
    if from_table and (moved := [e for e in corrections if e.action not in (KEEP, REJECT)]):
        problems.append(
            f"{path}: row {moved[0].row} has `{moved[0].action}`, which needs the raw runs. The "
            "features of a table can only be kept or rejected."
        )
    return problems


def _warn_if_unapplied(path: Path, applied: Sequence[Correction]) -> None:
    try:
        unapplied = {edit.content for edit in read_corrections(path)} - {e.content for e in applied}
    except InputError:
        unapplied = {"a file that cannot be read may hold some"}
    if unapplied:
        warn(
            f"{path} holds corrections that are not applied.",
            f"To apply them, add: {shlex.join(['--set', f'corrections={path}'])}",
        )
