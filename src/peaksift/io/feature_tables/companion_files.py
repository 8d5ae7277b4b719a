"""Tables that come as two files: one of values, and one that describes the features."""

import re
from pathlib import Path

from peaksift.io.atomic import PathLike

_OWN_VALUES = ("areas.csv", "normalized.csv")
_OWN_FEATURES = "features.csv"


def table_files(path: PathLike) -> list[Path]:
    """The table and any file beside it that may be read with it."""
    given = Path(path)
    return [file for file in (given, values_file(given), features_file(given)) if file]


def values_file(path: Path) -> Path | None:
    """The file of values beside a `features.csv` or W4M's `variableMetadata`."""
    if path.name == _OWN_FEATURES:
        return _existing(path.with_name(_OWN_VALUES[0]))
    return _w4m_partner(path, "variableMetadata", "dataMatrix")


def features_file(path: Path) -> Path | None:
    """The reverse of `values_file`."""
    if path.name in _OWN_VALUES:
        return _existing(path.with_name(_OWN_FEATURES))
    return _w4m_partner(path, "dataMatrix", "variableMetadata")


def _existing(path: Path) -> Path | None:
    return path if path.is_file() else None


def _w4m_partner(path: Path, this: str, other: str) -> Path | None:
    """The file that is named alike or, as Galaxy numbers its files, the only one of its kind."""
    if this.lower() not in path.name.lower() or not path.is_file():
        return None
    alike = re.sub(this, other, path.name, flags=re.IGNORECASE).lower()
    found = [file for file in sorted(path.parent.iterdir()) if other.lower() in file.name.lower()]
    found = [file for file in found if file.name.lower() == alike] or found
    return _existing(found[0]) if len(found) == 1 else None
