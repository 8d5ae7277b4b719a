"""What can be said of a user's corrections before any job."""

import shlex
from collections.abc import Sequence
from pathlib import Path

from peaksift.core.corrections import KEEP, REJECT, Correction
from peaksift.core.errors import InputError
from peaksift.core.notes import warn
from peaksift.core.samples import Sample
from peaksift.io.corrections import FILE_NAME, read_corrections, unknown_samples


def corrections_problems(
    path: str | None, results: str | None, samples: Sequence[Sample], from_table: bool
) -> list[str]:
    """The faults of the file that the settings name. Warns of edits that lie unused."""
    corrections = read_corrections(path) if path and Path(path).exists() else []
    if results and (own := Path(results, FILE_NAME)).is_file() and str(own) != path:
        _warn_if_unapplied(own, corrections)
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
