"""The export formats, and the writing of their files."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.io.atomic import atomic
from peaksift.io.exports.exported_results import ExportedResults
from peaksift.io.exports.gnps import gnps_files
from peaksift.io.exports.metaboanalyst import metaboanalyst_files
from peaksift.io.exports.mztab import mztab_files
from peaksift.io.exports.w4m import w4m_files

# Each gives the text of its files, by their names.
FORMATS: dict[str, Callable[[ExportedResults], dict[str, str]]] = {
    "mztab": mztab_files,
    "metaboanalyst": metaboanalyst_files,
    "w4m": w4m_files,
    "gnps": gnps_files,
}
# What stands near the start of one of an export's files, and not in other tools' files.
_MARKS = {
    "mztab": b"mzTab-ID\tpeaksift-",
    "metaboanalyst": b"\nLabel,",
    "w4m": b"\toriginal_name",
    "gnps": b"row ID,feature",
}
_ONE_POLARITY_A_FILE = ("mztab", "gnps")
_SIGNATURE_BYTES = 7
_MARKED_BYTES = 1 << 20


def export(study: ExportedResults, format_name: str, target: Path) -> list[Path]:
    """Write one file to `target`, or several into that folder. Returns their paths.

    Where a format holds one polarity, `x.mztab` becomes `x_positive.mztab` and
    `x_negative.mztab`, and a folder gets a subfolder for each.
    """
    contents = {}
    parts = study.by_polarity() if format_name in _ONE_POLARITY_A_FILE else {"": study}
    for polarity, part in parts.items():
        files = FORMATS[format_name](part)
        if len(files) > 1 and target.exists() and not target.is_dir():
            raise InputError(f"{target} is a file, but {format_name} needs a folder for its files.")
        for name, text in files.items():
            path = target / name if target.is_dir() else target
            if len(files) > 1:
                path = target / polarity / name
            elif polarity:
                path = path.with_stem(f"{path.stem}_{polarity}")
            contents[path] = text.encode()
    try:
        _check_replaceable(contents, _MARKS[format_name], study)
        with ExitStack() as stack:  # none takes its place until all are written
            for path, data in contents.items():
                stack.enter_context(atomic(path)).write_bytes(data)
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}.") from error
    return list(contents)


def _check_replaceable(contents: dict[Path, bytes], mark: bytes, study: ExportedResults) -> None:
    """Only an earlier export of the same kind is replaced."""
    starts = {path: _start(path) for path in contents if path.exists()}
    is_marked = any(mark in start for start in starts.values())
    for path, start in starts.items():
        new = contents[path] or b"BEGIN IONS"  # only an MGF can be empty
        is_export = is_marked and new.startswith(start[:_SIGNATURE_BYTES])
        if (start and not is_export) or path.resolve() in study.inputs:
            raise InputError(f"{path} exists and is not an earlier export. Choose another path.")


def _start(path: Path) -> bytes:
    with open(path, "rb") as file:
        return file.read(_MARKED_BYTES)
