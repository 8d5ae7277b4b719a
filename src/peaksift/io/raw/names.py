"""Runs and vendor files, as their names show them."""

import re
from pathlib import Path

from peaksift.io.atomic import PathLike

_RUN = re.compile(r"(?<=.)\.(?:mzml|mzxml|cdf|netcdf|nc)(?:\.gz)?$", re.IGNORECASE)
_VENDOR = re.compile(r"(?<=.)\.(?:raw|d|wiff2?|lcd|baf|tdf|tsf|yep|uimf|mbi)$", re.IGNORECASE)
_UNREAD = re.compile(r"(?<=.)\.(?:mzmlb|mz5|mzdata|mzdb|mzpeak)(?:\.gz)?$", re.IGNORECASE)


def is_run(path: PathLike) -> bool:
    """Whether the name is that of a format that peaksift reads."""
    return bool(_RUN.search(Path(path).name))


def is_vendor(path: PathLike) -> bool:
    """Whether the name is that of an instrument's own file or folder."""
    return bool(_VENDOR.search(Path(path).name))


def needs_converting(path: PathLike) -> bool:
    """Whether the name is a vendor's, or that of an open format that peaksift does not read."""
    return is_vendor(path) or bool(_UNREAD.search(Path(path).name))


def run_name(path: PathLike) -> str:
    """The file's name without the extensions of its format."""
    name = Path(path).name
    return (_RUN if is_run(path) else _VENDOR if is_vendor(path) else _UNREAD).sub("", name)
