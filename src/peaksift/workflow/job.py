"""The frame around every rule's script: its log, its notes and its failure."""

import os
import sys
import time
import traceback
import warnings
from collections.abc import Iterable
from contextlib import ExitStack, chdir
from dataclasses import fields
from pathlib import Path
from types import TracebackType
from typing import Any, NoReturn, TypeVar

from peaksift import __version__
from peaksift.core.errors import InputError
from peaksift.core.notes import StudyNote, StudyWarning
from peaksift.core.progress import reported_to
from peaksift.core.samples import POLARITIES
from peaksift.io.atomic import write_json, write_text
from peaksift.workflow.snakemake_internals import with_paths
from peaksift.workflow.usage import usage_line

INPUT_ERROR = "Input error: "
AT_WORK = "At work: "
_SECONDS_BETWEEN_COUNTS = 2

Paths = TypeVar("Paths")


class Job:
    """Collects a job's warnings and facts, and writes them to the rule's `notes` output.

    Facts are plain data for the provenance and the report, such as estimated settings.
    Inside the block, the working folder is the results folder.
    """

    def __init__(self, snakemake: Any) -> None:
        self.facts: dict[str, Any] = {}
        self.results = Path()
        self._folder = snakemake.config.get("peaksift_results", ".")
        if self._folder != ".":
            _seen_from(self._folder, snakemake)
        self._rule = _own_name(snakemake)
        self._inputs = [str(path) for path in snakemake.input]
        self._requested_mb = snakemake.resources.mem_mb
        self._log = Path(snakemake.log[0])
        self._notes = Path(snakemake.output.notes)
        self._stack = ExitStack()
        self._counted_at, self._is_counting = time.monotonic(), False
        self._polarity = snakemake.wildcards.get("polarity")
        self._started_by = snakemake.config["peaksift_version"]

    def __enter__(self) -> "Job":
        self._stack.enter_context(chdir(self._folder))
        if self._started_by != __version__:
            self._refuse(
                f"The run was started by peaksift {self._started_by}, but its jobs find peaksift "
                f"{__version__}. If they run in a container, build its image again.",
            )
        self._caught = self._stack.enter_context(warnings.catch_warnings(record=True))
        self._stack.enter_context(reported_to(self._count))
        warnings.simplefilter("always", StudyWarning)
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None
    ) -> None:
        with self._stack:
            self._record(error)

    def _count(self, text: str) -> None:
        """Keep a long loop's progress in the log, where the command finds it, on a cluster too."""
        is_due = time.monotonic() - self._counted_at >= _SECONDS_BETWEEN_COUNTS
        if is_due if text else self._is_counting:
            self._counted_at = time.monotonic()
            self._is_counting = bool(text)
            write_text(self._log, f"{AT_WORK}{text}\n")

    def _record(self, error: BaseException | None) -> None:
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


def _seen_from(folder: str, snakemake: Any) -> None:
    """Take a module's prefix off a job's paths. Those of the host's own files become absolute."""

    def seen(path: str) -> str:
        is_inside = path.startswith(f"{folder}/")
        return path.removeprefix(f"{folder}/") if is_inside else os.path.abspath(path)

    for kind in ("input", "output", "log"):
        setattr(snakemake, kind, with_paths(getattr(snakemake, kind), seen))


def _own_name(snakemake: Any) -> str:
    """The rule's name as its notes have it: a host workflow may have given it another."""
    parts = Path(snakemake.output.notes).with_suffix("").parts[2:]
    return next(part for part in parts if part not in POLARITIES)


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
