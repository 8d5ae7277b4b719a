"""Finding the runs of a folder, and the run that a cell of a sheet means."""

import os
import re
import unicodedata
from functools import cached_property
from itertools import takewhile
from pathlib import Path

from peaksift.io.delimited.grid import listed
from peaksift.io.raw import names
from peaksift.io.raw.faults import convert_advice
from peaksift.io.raw.names import is_run, is_vendor, needs_converting

_SEARCH_DEPTH = 3
_SEARCH_FOLDERS = 2000  # a sheet may lie in a home folder, which is not worth walking


def run_name(written: str) -> str:
    """The name in a path of any system, without the extensions of a run or of its archive."""
    name = re.split(r"[\\/]", written.rstrip("\\/"))[-1]
    return names.run_name(re.sub(r"(?i)(?<=.)(\.raw|\.d)\.zip$", r"\1", name))


def folded(name: str) -> str:
    """A name as Windows and macOS compare it."""
    return unicodedata.normalize("NFC", name).casefold()


def natural(text: str) -> tuple[list[str | int], str]:
    """A sort key that puts `s2` before `s10`."""
    parts = re.split(r"([0-9]+)", text.casefold())
    return [int(part) if i % 2 else part for i, part in enumerate(parts)], text


def list_folder(folder: Path) -> tuple[list[Path], list[Path]]:
    """The runs in a folder and its subfolders, and the files there that need converting."""
    runs, vendors = [], []
    for count, (root, folders, files) in enumerate(os.walk(folder, followlinks=True)):
        here = Path(root)
        seen = [name for name in folders + files if not name.startswith(".")]
        runs += [here / name for name in seen if is_run(name) and name not in folders]
        vendors += [here / name for name in seen if needs_converting(name)]
        deeper = len(here.relative_to(folder).parts) < _SEARCH_DEPTH and count < _SEARCH_FOLDERS
        if count and "intermediate" in folders and "logs" in folders:  # peaksift's own results
            deeper = False
        folders[:] = sorted(
            name for name in folders if deeper and name[0] != "." and not is_vendor(name)
        )
    return sorted(runs, key=lambda path: natural(str(path))), sorted(vendors)


class RunFinder:
    """Finds the file that a cell names, in or below the sheet's folder.

    The cell may have another computer's folders, another letter case, no extension or the
    vendor's. Several files that fit equally well are refused.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.relocated: dict[str, Path] = {}  # cells whose run was not in the folder written
        self._listings: dict[Path, dict[str, list[Path]]] = {}

    def find(self, cell: str) -> Path:
        """The run's absolute path. Raises `LookupError`, which says what is wrong."""
        # Unpacking a Windows archive can leave backslashes in the names themselves.
        written = cell if os.path.isfile(self._folder / cell) else cell.replace("\\", "/")
        path = self._folder / os.path.expanduser(written)
        if ".." in path.parts:  # which leads out of a linked folder's target, not out of the link
            path = Path(os.path.realpath(path.parent), path.name)
        if os.path.isfile(path) and not needs_converting(path.name):
            return path
        name = folded(run_name(written))
        found = self._beside(path.parent).get(name) or self._elsewhere(written, name)
        found = [run for run in found if folded(run.name) == folded(path.name)] or found
        found = [run for run in found if run_name(run.name) == run_name(written)] or found
        if len(found) == 1:
            if found[0].parent != path.parent:
                self.relocated[cell] = found[0]
            return found[0]
        if found:
            choices = (os.path.relpath(run, self._folder) for run in found)
            raise LookupError(
                f"{cell!r} could be any of {listed(choices)}. Write the path in full."
            )
        vendors = [path] if os.path.exists(path) and needs_converting(path.name) else self._all[1]
        for vendor in vendors:
            if folded(run_name(vendor.name)) == name:
                kind = (
                    "a vendor's raw file" if is_vendor(vendor) else "in a format that is not read"
                )
                raise LookupError(f"{cell!r} is {kind}. {convert_advice(vendor.name)}")
        raise LookupError(f"there is no file {cell!r} (paths start from {self._folder}).")

    def _beside(self, folder: Path) -> dict[str, list[Path]]:
        if folder not in self._listings:
            try:
                runs = [path for path in sorted(folder.iterdir()) if is_run(path.name)]
            except OSError:
                runs = []
            self._listings[folder] = _by_name(runs)
        return self._listings[folder]

    def _elsewhere(self, written: str, name: str) -> list[Path]:
        """The runs of that name whose folders end most like the written ones."""
        wanted = [folded(part) for part in written.split("/")[-2::-1] if part not in ("", ".")]
        shared = {}
        for run in self._named.get(name, []):
            folders = [folded(part) for part in run.parts[-2::-1]]
            shared[run] = sum(takewhile(bool, map(str.__eq__, wanted, folders)))
        # A relative path's folders are meant: batch2/s1 is not batch1/s1.
        absolute = re.match(r"[A-Za-z]:|/|~", written)
        needed = max(shared.values(), default=0) if absolute else len(wanted)
        found = [run for run in shared if shared[run] >= needed]
        return found or [run for run in shared if run.parent == self._folder]

    @cached_property
    def _all(self) -> tuple[list[Path], list[Path]]:
        return list_folder(self._folder)

    @cached_property
    def _named(self) -> dict[str, list[Path]]:
        return _by_name(self._all[0])


def _by_name(runs: list[Path]) -> dict[str, list[Path]]:
    named: dict[str, list[Path]] = {}
    for run in runs:
        named.setdefault(folded(run_name(run.name)), []).append(run)
    return named
