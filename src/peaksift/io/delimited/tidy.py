"""A header and its rows made into a rectangle, without the rows that are no data."""

import re
from collections.abc import Sequence
from itertools import chain, repeat

from peaksift.core.notes import note
from peaksift.io.delimited.numbers import is_number
from peaksift.io.delimited.rows import JOIN, Record, clean, key

_UNIT = re.compile(r"[(\[]\D{1,12}[)\]]|s|sec|seconds|min|minutes|Da|m/z|[µμum][lL]")
_TOTALS = ("total", "totals", "sum", "grandtotal")


def data_rows(source: str, header_row: str, rows: Sequence[Record]) -> list[Record]:
    """The rows without repeats of the header, comments and a last row of totals."""
    body = []
    for number, row in rows:
        remark = JOIN in header_row and row.startswith("#") and JOIN not in row.rstrip(JOIN)
        if row.startswith("# ") and not remark:
            note(f"Row {number} of {source} starts with '# ', and is left out.")
        elif row != header_row and not remark:
            body.append((number, row))
    if len(body) > 1 and _is_totals(body[-1][1]):
        note(f"Row {body.pop()[0]} of {source} holds totals, and is left out.")
    return body


def full_header(header: list[str], body: list[Record], is_text: bool) -> list[str]:
    """The header as wide as the data. A row of units moves from `body` into it."""
    if is_text and len(body) > 1 and _has_row_names(body, len(header)):
        header = ["", *header]
    if len(body) > 1 and _is_units(body[0][1]):
        units = chain(map(clean, body.pop(0)[1].split(JOIN)), repeat(""))
        header = [_with_unit(name, unit) for name, unit in zip(header, units, strict=False)]
    width = len(header)
    if not header[-1]:
        used = max((row.rstrip(JOIN + " ").count(JOIN) + 1 for _, row in body), default=1)
        width = max([used, *(i + 1 for i, name in enumerate(header) if name)])
    return header[:width]


def fit_rows(body: list[Record], width: int) -> tuple[list[int], dict[int, int]]:
    """Give every row `width` cells. Returns the indexes of those that were short, and by row
    number the widths of those that held more.
    """
    short, long = [], {}
    for i, (number, row) in enumerate(body):
        spare = row.count(JOIN) + 1 - width
        if spare < 0:
            body[i] = number, row + JOIN * -spare
            short.append(i)
        elif spare > 0:
            kept, *rest = row.rsplit(JOIN, spare)
            body[i] = number, kept
            if any(map(clean, rest)):
                long[number] = width + spare
    return short, long


def _filled(row: str) -> list[str]:
    return [cell for cell in map(clean, row.split(JOIN)) if cell]


def _is_totals(row: str) -> bool:
    label, *values = _filled(row) or [""]
    return key(label) in _TOTALS and bool(values) and all(map(is_number, values))


def _is_units(row: str) -> bool:
    named = clean(row.partition(JOIN)[0]).isalnum()
    units = [cell for cell in _filled(row) if cell != "-"]  # a dash is for a column with none
    return JOIN in row and not named and bool(units) and all(map(_UNIT.fullmatch, units))


def _with_unit(name: str, unit: str) -> str:
    """Only the unit of a time changes what a column means."""
    return f"{name} ({key(unit)})" if key(unit).startswith(("s", "min")) else name


def _has_row_names(body: Sequence[Record], width: int) -> bool:
    """R's `write.table` leaves the column of row names out of the header."""
    if not all(row.count(JOIN) == width for _, row in body):
        return False
    last_is_used = any(clean(row.rpartition(JOIN)[2]) for _, row in body)
    return last_is_used and len({row.partition(JOIN)[0] for _, row in body}) == len(body)
