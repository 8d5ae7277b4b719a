"""Numbers with a decimal point or comma, and with or without thousands marks."""

import math
import re
import unicodedata
from collections.abc import Iterable

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "nd", "n.d.", "n/f", "-"})

_EXPONENT = r"(?:[eE][+-]?\d+)?"
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        rf"|[+-]?\d+(?:[{mark}]\d*)?{_EXPONENT}",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_PLAIN = str.maketrans("\u2212\u2013\u2019", "--'")


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number."""
    text = unicodedata.normalize("NFKC", cell).translate(_PLAIN).strip().removeprefix("'")
    return {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return bool(_readings(cell))


def proven_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that some cell needs: `1,5` needs the comma, `1,500` neither."""
    marks: set[str] = set()
    for cell in cells:
        if ("," in cell or "." in cell) and len(readings := _readings(cell)) == 1:
            marks.update(readings)
    return marks


def parse_number(cell: str, mark: str | None = None, likely: str = ".") -> float:
    """The cell's value, NaN if it is missing. Raises `ValueError`, which says what is wrong.

    `mark` is the decimal mark that the cell's neighbours prove, and `likely` the whole table's.
    The comma of `1,500` is decimal if the first of these says so, and for thousands if both do.
    """
    if cell.strip().casefold() in MISSING:
        return math.nan
    readings = _readings(cell)
    values = set(readings.values())
    if not values or not all(map(math.isfinite, values)):
        raise ValueError(f"{cell!r} is not a number")
    if len(values) == 1:
        return values.pop()
    if mark == likely or (mark or likely) in cell:
        return readings[mark or likely]
    raise ValueError(
        f"{cell!r} is ambiguous: the mark may be a decimal or a thousands one. "
        f"Write {min(values):.4f} or {max(values):.0f}"
    )
