"""The list of the results that peaksift wrote, so that it never replaces anyone else's file."""

import json
import os
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from peaksift.core.errors import InputError
from peaksift.io.atomic import write_json
from peaksift.io.checksum import sha256
from peaksift.io.delimited.grid import listed
from peaksift.workflow.plan import NOTES, STATE
from peaksift.workflow.repeat import is_provenance

FORMAT_VERSION = 1
INTERMEDIATE = "intermediate"


class OutputManifest:
    """Guards `outputs`, the files and folders that rules write in the folder `results`.

    While jobs run, it is open: whatever a killed run left at those paths is peaksift's.
    `records` is where Snakemake keeps its records of jobs, as seen from `results`.
    """

    def __init__(
        self, results: Path, outputs: Iterable[str], inputs: Iterable[str], records: str = "."
    ) -> None:
        self._results = results
        self._path = results / STATE / "written.json"
        self._outputs = sorted({name for name in outputs if Path(name).parts[0] != INTERMEDIATE})
        self._inputs = [Path(path).resolve() for path in inputs]
        stored = _read_json(self._path)
        self._known = "files" in stored
        self._files: dict[str, list[Any]] = stored.get("files", {})
        self._open: list[str] = stored.get("open", [])
        self._records = records
        # They do not if the folder was last written from elsewhere, or has lost this file.
        self.records_hold = self._known and stored.get("records", ".") == records

    def check(self) -> None:
        """Refuse a folder in which a rule would replace an input, or a file of the user's."""
        for name in (*self._outputs, INTERMEDIATE):
            if source := self._input_at(name):
                raise InputError(
                    f"The input {source} would be overwritten by the results. "
                    "Move it, or use another results folder."
                )
        if not self._known and is_provenance(_read_json(self._results / "provenance.json")):
            self._open, self._known = self._outputs, True  # results without their hidden state
        foreign = [name for name in self._present(self._outputs) if not self._is_ours(name)]
        if not self._known and (self._results / INTERMEDIATE).exists():
            foreign.append(INTERMEDIATE)
        if foreign:
            raise InputError(
                f"{self._results} holds files that peaksift did not write, or that were changed "
                f"since, and would overwrite: {listed(foreign)}. "
                "Move them away, or use another results folder."
            )

    def open(self, current: Iterable[str]) -> None:
        """Before the first job, delete all results but the `current` outputs.

        So nothing out of date is left to look complete if the run stops early.
        """
        keep = [Path(name) for name in current]
        folders = {name for name in keep if name.parts[0] != INTERMEDIATE}
        names = {*self._files, *self._present(self._open)}
        stale = [name for name in names if folders.isdisjoint([Path(name), *Path(name).parents])]
        stale = [name for name in stale if self._is_ours(name) and not self._input_at(name)]
        self._open = sorted({*self._open, *self._outputs})
        if not self.records_hold:
            shutil.rmtree(self._results / INTERMEDIATE, ignore_errors=True)
        self._save()
        notes = {path.relative_to(self._results) for path in self._results.glob(f"{NOTES}/**/*")}
        # A run's notes stay with its peaks, in case it returns to the sheet.
        unused = [path for path in notes - set(keep) if path.suffix and "detect" not in path.parts]
        for name in (*stale, *map(str, unused)):
            (self._results / name).unlink(missing_ok=True)
        for path in self._scratch():
            path.unlink(missing_ok=True)
        # Snakemake would take an output folder for whole, even if it is empty.
        tops = {Path(Path(name).parts[0]) for name in (*stale, *self._open)} - folders
        for folder in (self._results / name for name in tops):
            if folder.is_dir() and {*os.listdir(folder)} <= {".snakemake_timestamp"}:
                shutil.rmtree(folder)

    def close(self) -> None:
        """After the last job, record what is there."""
        earlier = [name for name in self._files if (self._results / name).is_file()]
        self._files = {name: self._files[name] for name in earlier}
        for name in self._present(self._open):
            if self._files.get(name, [])[:2] != (stamp := self._stamp(name)):
                self._files[name] = [*stamp, sha256(self._results / name)]
        self._open = []
        self._save()

    def _save(self) -> None:
        stored = {"format_version": FORMAT_VERSION, "open": self._open, "files": self._files}
        write_json(self._path, stored | {"records": self._records})
        self._known = True

    def _present(self, outputs: Iterable[str]) -> Iterator[str]:
        """The files at or under `outputs`; not the hidden ones that file managers leave."""
        for name in outputs:
            path = self._results / name
            for file in sorted(path.rglob("[!.]*")) if path.is_dir() else [path]:
                if file.is_file():
                    yield str(file.relative_to(self._results))

    def _scratch(self) -> list[Path]:
        """Half-written files of killed jobs."""
        folders = {INTERMEDIATE, *(Path(name).parts[0] for name in self._open)}
        patterns = (".*.*.partial", *(f"{folder}/**/.*.*.partial" for folder in folders))
        return [path for pattern in patterns for path in self._results.glob(pattern)]

    def _is_ours(self, name: str) -> bool:
        if any(Path(name).is_relative_to(output) for output in self._open):
            return True
        if name not in self._files or not (self._results / name).is_file():
            return False
        *stamp, checksum = self._files[name]
        return stamp == self._stamp(name) or checksum == sha256(self._results / name)

    def _stamp(self, name: str) -> list[int]:
        status = os.stat(self._results / name)
        return [status.st_size, status.st_mtime_ns]

    def _input_at(self, name: str) -> Path | None:
        """An input that is the file or folder `name`, lies in it, or is the model it belongs to."""
        path = (self._results / name).resolve()
        for source in self._inputs:
            is_model = source == path.parent and (source / "model.json").is_file()
            if is_model or source.is_relative_to(path):
                return source
        return None


def is_used(results: Path) -> bool:
    """Whether an analysis has come as far as the features in this folder."""
    return (results / "features.csv").is_file() and (results / INTERMEDIATE).is_dir()


def _read_json(path: Path) -> dict[str, Any]:
    try:
        values = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}
    return values if isinstance(values, dict) else {}
