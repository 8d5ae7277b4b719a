"""Values for rules' params, by which Snakemake sees changes that it would miss."""

import hashlib
import os
from dataclasses import replace
from functools import cache
from pathlib import Path

from peaksift.core.resources import PACKAGE
from peaksift.workflow.plan import Plan
from peaksift.workflow.provenance import named_inputs, software


def file_stamp(path: str | Path | None) -> list[int] | None:
    """Size and time of a file or model folder. Snakemake misses a change to an older file."""
    if path is None:
        return None
    status = os.stat(Path(path, "model.json") if Path(path, "model.json").is_file() else path)
    return [status.st_size, status.st_mtime_ns]


def code_digest(*packages: str) -> str:
    """A digest of `core`, the named packages of the library, and the versions that they run on."""
    versions = software() | {"torch": ""}  # installing the extra need not redo a study
    return digest([versions, *map(_package_digest, sorted({"core", *packages}))])


def plan_digest(plan: Plan) -> str:
    """A digest of all that the provenance states beside the jobs' notes."""
    stamps = [file_stamp(path) for _, path in named_inputs(plan) if os.path.isfile(path)]
    return digest([replace(plan, results=""), stamps])


def digest(value: object) -> str:
    """A short text that changes when the value's `repr` does."""
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]


@cache
def _package_digest(package: str) -> str:
    checksum = hashlib.sha256()
    for path in sorted(PACKAGE.joinpath(*package.split(".")).rglob("[!.]*")):
        if path.is_file() and "__pycache__" not in path.parts:
            checksum.update(path.read_bytes())
    return checksum.hexdigest()
