"""The frame around every rule's script: its log, its notes and its failure."""

import sys
import traceback
import warnings
from pathlib import Path
from types import TracebackType
from typing import Any

from peaksift.core.errors import InputError
from peaksift.core.notes import StudyNote, StudyWarning
from peaksift.io.atomic import write_json, write_text


class Job:
    """Collects a job's warnings and facts, and writes them to the rule's `notes` output.

    Facts are plain data for the provenance and the report, such as estimated settings.
    """

    def __init__(self, snakemake: Any) -> None:
        self.facts: dict[str, Any] = {}
        self._rule = snakemake.rule
        self._log = Path(snakemake.log[0])
        self._notes = Path(snakemake.output.notes)
        self._catcher = warnings.catch_warnings(record=True)

    def __enter__(self) -> "Job":
        self._caught = self._catcher.__enter__()
        warnings.simplefilter("always", StudyWarning)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self._catcher.__exit__(None, None, None)
        lines = [f"{caught.category.__name__}: {caught.message}\n" for caught in self._caught]
        if error is None:
            write_text(self._log, "".join(lines) + "Done.\n")
            write_json(self._notes, {"rule": self._rule, "notes": self.notes, "facts": self.facts})
        elif isinstance(error, InputError):
            write_text(self._log, "".join(lines) + f"Input error: {error}\n")
            sys.exit(f"Input error: {error}")
        else:
            write_text(self._log, "".join(lines + traceback.format_exception(error)))

    @property
    def notes(self) -> list[dict[str, str]]:
        """The study's warnings and notes so far."""
        return [
            {
                "level": "note" if isinstance(message, StudyNote) else "warning",
                "message": str(message),
                "advice": message.advice,
            }
            for message in (caught.message for caught in self._caught)
            if isinstance(message, StudyWarning)
        ]
