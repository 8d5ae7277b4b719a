"""What can be wrong with a run, and what to tell its owner."""

import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.io.atomic import PathLike
from peaksift.io.raw import limits


class RunFault(Exception):
    """A fault, worded to follow the file's name."""


def incomplete() -> RunFault:
    """The file stops before its end."""
    return RunFault("is incomplete: it stops before its end. Copy or convert it again.")


def damaged(cause: object) -> RunFault:
    """The file breaks the rules of its format."""
    return RunFault(f"is damaged: {cause}. Copy or convert it again.")


def too_large(what: str) -> RunFault:
    """The file passes one of the limits."""
    return RunFault(f"is past peaksift's limits, and probably damaged: {what}.")


def array_too_long() -> RunFault:
    """One array passes the limit."""
    return too_large(f"an array has over {limits.ARRAY_VALUES:,} values")


def msconvert(path: PathLike, *options: str) -> str:
    """The ProteoWizard command that turns a file into centroided mzML."""
    name = Path(path).name
    quoted = shlex.quote(f"./{name}" if name.startswith("-") else name)
    centroid = '--filter "peakPicking vendor msLevel=1-"'
    return " ".join(["msconvert", quoted, "--mzML --zlib", centroid, *options, "-o converted"])


def convert_advice(path: PathLike) -> str:
    """How to make a run of a file in another format."""
    return f"Convert it first, with ProteoWizard: {msconvert(path)}"


@contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Turn the faults of the block into an `InputError` that names the file."""
    try:
        yield
    except RunFault as fault:
        raise InputError(f"{os.fspath(path)} {fault}") from fault
    except FileNotFoundError as error:
        raise InputError(f"{os.fspath(path)} does not exist.") from error
    except OSError as error:
        raise InputError(f"{os.fspath(path)} cannot be read: {error.strerror or error}.") from error
