"""One live analysis a results folder.

The lock is the operating system's, so it ends with its process, however that ends. Snakemake's
own lock is a file that outlives a killed run.
"""

import errno
import fcntl
from pathlib import Path
from typing import BinaryIO

from peaksift.core.errors import InputError
from peaksift.workflow.plan import STATE


def lock_folder(results: Path) -> BinaryIO:
    """Make the results folder, and hold it until the returned file is closed."""
    try:
        (results / STATE).mkdir(parents=True, exist_ok=True)
        file = open(results / STATE / "lock", "ab")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"The results folder {results} cannot be written: {error}") from error
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Other errors mean a file system without locks, as some clusters have.
        if error.errno in (errno.EAGAIN, errno.EACCES):
            file.close()
            raise InputError(
                f"Another peaksift is running in {results}. Wait for it, or use another folder."
            ) from None
    for stale in results.glob(".snakemake/locks/*"):
        stale.unlink()
    return file
