"""What labels and corrections share: each is on disk before the page hears of it."""

import os
from collections.abc import Callable
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.io.atomic import atomic

UNDO_STEPS = 200


def bytes_of(path: Path) -> bytes | None:
    """None if there is no such file."""
    return path.read_bytes() if path.exists() else None


def save(path: Path, write: Callable[[Path], object]) -> bytes:
    """Replace the file by what `write` puts at a scratch path, and return that."""
    try:
        with atomic(path) as scratch:
            write(scratch)
            with open(scratch, "rb+") as file:
                os.fsync(file.fileno())
                return file.read()
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from error
