"""The export formats, and the writing of their files."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.io.atomic import atomic
from peaksift.io.exports.gnps import gnps_files
from peaksift.io.exports.metaboanalyst import metaboanalyst_files
from peaksift.io.exports.mztab import mztab_files
from peaksift.io.exports.study import Study
from peaksift.io.exports.w4m import w4m_files

# Each gives the text of its files, by their names.
FORMATS: dict[str, Callable[[Study], dict[str, str]]] = {
    "mztab": mztab_files,
    "metaboanalyst": metaboanalyst_files,
    "w4m": w4m_files,
    "gnps": gnps_files,
}
_SIGNATURE_BYTES = 7


def export(study: Study, format_name: str, target: Path) -> list[Path]:
    """Write one file to `target`, or several into that folder. Returns their paths."""
    files = FORMATS[format_name](study)
    in_folder = len(files) > 1 or target.is_dir()
    if in_folder and target.exists() and not target.is_dir():
        raise InputError(f"{target} is a file, but {format_name} needs a folder for its files.")
    contents = {
        target / name if in_folder else target: text.encode() for name, text in files.items()
    }
    try:
        for path, data in contents.items():
            _check_replaceable(path, data, study)
        with ExitStack() as stack:  # none takes its place until all are written
            for path, data in contents.items():
                stack.enter_context(atomic(path)).write_bytes(data)
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}.") from error
    return list(contents)


def _check_replaceable(path: Path, data: bytes, study: Study) -> None:
    """Only an earlier export of the same kind is replaced."""
    if not path.exists():
        return
    with open(path, "rb") as file:
        start = file.read(_SIGNATURE_BYTES)
    if not (data or b"BEGIN IONS").startswith(start) or path.resolve() in study.inputs:
        raise InputError(f"{path} exists and is not an earlier export. Choose another path.")
