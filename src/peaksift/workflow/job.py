"""The frame around every rule's script: its log, its notes and its failure."""

import os
import sys
import traceback
import warnings
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from types import TracebackType
from typing import Any, NoReturn, TypeVar

from peaksift import __version__
from peaksift.core.errors import InputError
from peaksift.core.notes import StudyNote, StudyWarning
from peaksift.io.atomic import write_json, write_text
from peaksift.workflow.usage import usage_line

INPUT_ERROR = "Input error: "

Paths = TypeVar("Paths")


class Job:
    """Collects a job's warnings and facts, and writes them to the rule's `notes` output.

    Facts are plain data for the provenance and the report, such as estimated settings.
    """

    def __init__(self, snakemake: Any) -> None:
        self.facts: dict[str, Any] = {}
        self.results = Path()
        self._rule = snakemake.rule
        self._inputs = [str(path) for path in snakemake.input]
        self._requested_mb = snakemake.resources.mem_mb
        self._log = Path(snakemake.log[0])
        self._notes = Path(snakemake.output.notes)
        self._catcher = warnings.catch_warnings(record=True)
        self._polarity = snakemake.wildcards.get("polarity")
        self._started_by = snakemake.config["peaksift_version"]

    def __enter__(self) -> "Job":
        if self._started_by != __version__:
            self._refuse(
                f"The run was started by peaksift {self._started_by}, but its jobs find peaksift "
                f"{__version__}. If they run in a container, build its image again.",
            )
        self._caught = self._catcher.__enter__()
        warnings.simplefilter("always", StudyWarning)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        self._catcher.__exit__(None, None, None)
        lines = [f"{caught.category.__name__}: {caught.message}\n" for caught in self._caught]
        if error is None:
            write_text(self._log, "".join(lines) + usage_line(self._requested_mb))
            mode = f"{self._polarity.title()} mode: " if self._polarity else ""
            notes = [
                note | {"message": mode + self._with_real_names(note["message"])}
                for note in as_notes(self._caught)
            ]
            write_json(self._notes, {"rule": self._rule, "notes": notes, "facts": self.facts})
        elif isinstance(error, InputError):
            self._refuse(self._with_real_names(str(error)), "".join(lines))
        else:
            write_text(self._log, "".join(lines + traceback.format_exception(error)))

    def _refuse(self, cause: str, log_so_far: str = "") -> NoReturn:
        write_text(self._log, f"{log_so_far}{INPUT_ERROR}{cause}\n")
        sys.exit(INPUT_ERROR + cause)

    def _with_real_names(self, message: str) -> str:
        """The message with the user's paths in place of the links that stand for odd ones."""
        for link in self._inputs:
            if link in message and not os.path.isabs(link) and os.path.islink(link):
                message = message.replace(link, os.readlink(link))
        return message


def named_paths(kind: type[Paths], files: Any) -> Paths:
    """A dataclass of paths from a rule's inputs of the same names. An empty input is left out."""
    names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    return kind(**{name: Path(files[name]) for name in names if files.get(name)})


def as_notes(caught: Iterable[warnings.WarningMessage]) -> list[dict[str, str]]:
    """The study's warnings and notes among those caught, as plain data."""
    return [as_note(item.message) for item in caught if isinstance(item.message, StudyWarning)]


def as_note(warning: StudyWarning) -> dict[str, str]:
    """A warning as plain data."""
    level = "note" if isinstance(warning, StudyNote) else "warning"
    return {"level": level, "message": str(warning), "advice": warning.advice}
