"""Values for rules' params, by which Snakemake sees changes that it would miss."""

import hashlib
import os
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from peaksift.core.resources import PACKAGE
from peaksift.io.checksum import sha256
from peaksift.workflow.plan import Plan
from peaksift.workflow.provenance import named_inputs
from peaksift.workflow.software import commit, software

# Up to here, reading a file at every start takes under 10 ms.
_COMPARED_BY_CONTENT_BYTES = 8 * 2**20
_MODULE_NAME = re.compile(rb"\bpeaksift\.([\w.]+)(?: import \(?([\w,\s]+?)(?:\)|$))?", re.MULTILINE)


def size_and_date(path: str | Path) -> list[int]:
    """What tells that a large file has changed. Snakemake misses a change to an older file."""
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns]


def file_stamp(path: str | Path | None) -> object:
    """What changes with a user's table, or with a model's folder."""
    if path is None:
        return None
    if os.path.isdir(path):
        return [file_stamp(file) for file in sorted(Path(path).glob("[!.]*")) if file.is_file()]
    is_small = os.path.getsize(path) <= _COMPARED_BY_CONTENT_BYTES
    return sha256(path) if is_small else size_and_date(path)


def code_digest(*packages: str) -> str:
    """A digest of these packages of the library, what they import, and the versions they run on."""
    versions = software() | {"torch": ""}  # installing the extra need not redo a study
    files = {file for package in ("core", "io", *packages) for file in _files_of(package)}
    return digest([versions, *(_read(file)[0] for file in sorted(_with_imports(files)))])


def plan_digest(plan: Plan) -> str:
    """A digest of all that the provenance states beside the jobs' notes."""
    files = [path for role, path in named_inputs(plan) if role != "samples" or os.path.isfile(path)]
    return digest([replace(plan, results=""), *map(file_stamp, files), software(), commit()])


def digest(value: object) -> str:
    """A short text that changes when the value's `repr` does."""
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]


@cache
def _library() -> dict[str, str]:
    """Each file of the library, by its path in dots, such as `io.atomic.py`."""
    files: dict[str, str] = {}
    for folder, folders, names in os.walk(PACKAGE):
        folders[:] = [name for name in folders if not name.startswith("_")]
        start = folder[len(str(PACKAGE)) :].replace(os.sep, ".")
        files |= {f"{start}.{n}"[1:]: os.path.join(folder, n) for n in names if n[0] != "."}
    return files


def _files_of(package: str) -> list[str]:
    return [name for name in _library() if name.startswith(f"{package}." if package else "")]


@cache
def _read(file: str) -> tuple[str, frozenset[str]]:
    """A file's checksum, and the library's modules that it names."""
    with open(_library()[file], "rb") as stream:
        text = stream.read()
    named = set()
    for module, members in _MODULE_NAME.findall(text) if file.endswith(".py") else ():
        named.add(f"{module.decode()}.py")
        named |= {f"{module.decode()}.{name}.py" for name in re.findall(r"\w+", members.decode())}
    return hashlib.sha256(text).hexdigest(), frozenset(named & _library().keys())


def _with_imports(files: Iterable[str]) -> set[str]:
    found: set[str] = set()
    waiting = list(files)
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += _read(file)[1]
    return found
