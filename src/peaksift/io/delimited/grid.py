"""Any table that a user hands in: decoded, split, its header found and its numbers parsed.

For example:

    grid = read_grid(path, expect=("name", "m/z"))
    names = grid.texts(grid.require("name", "compound"))
    masses = grid.numbers(grid.require("m/z"))
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from peaksift.core import design
from peaksift.core.errors import InputError
from peaksift.core.notes import note
from peaksift.io.atomic import PathLike
from peaksift.io.cells import unguarded
from peaksift.io.delimited.numbers import parse_number, proven_marks
from peaksift.io.delimited.rows import (
    HEAD_ROWS,
    JOIN,
    Record,
    clean,
    find_header,
    key,
    known_names,
    split_text,
)
from peaksift.io.delimited.text import decode, read_bytes
from peaksift.io.delimited.tidy import data_rows, fit_rows, full_header
from peaksift.io.delimited.workbook import SIGNATURES, read_worksheets

_SHOWN_PROBLEMS = 20


@dataclass(frozen=True)
class Grid:
    """The rows under a header, each as wide as it. Columns are addressed by index."""

    source: str
    header: tuple[str, ...]
    records: Sequence[Record]
    above: tuple[tuple[str, ...], ...] = ()  # titles, or a tool's own lines
    delimiter: str = ""  # empty for a workbook
    short_rows: tuple[int, ...] = ()  # those that ended early, and were filled with empty cells

    def __len__(self) -> int:
        return len(self.records)

    @cached_property
    def keys(self) -> tuple[str, ...]:
        """The header without case, spaces and punctuation."""
        return tuple(map(key, self.header))

    def find(self, *names: str) -> int | None:
        """The column of the first of `names` that the header has, however it is spelt."""
        for name in map(key, names):
            columns = [i for i, found in enumerate(self.keys) if found == name]
            if any(self.texts(other) != self.texts(columns[0]) for other in columns[1:]):
                raise InputError(
                    f"{self.source} has {len(columns)} columns named {self.header[columns[0]]!r} "
                    "with different contents. Rename or remove all but one."
                )
            if columns:
                return columns[0]
        return None

    def require(self, *names: str) -> int:
        """Like `find`, but refuses a table that has no such column."""
        column = self.find(*names)
        if column is None:
            raise InputError(
                f"{self.source} has no column {names[0]!r}. Its columns are {listed(self.header)}."
            )
        return column

    def cells(self, row: int) -> list[str]:
        """The text of one row."""
        return [_text(cell) for cell in self.records[row][1].split(JOIN)]

    def texts(self, column: int) -> list[str]:
        """The text of one column, trimmed."""
        return [_text(row.split(JOIN, column + 1)[column]) for _, row in self.records]

    def numbers(self, column: int, problems: list[str] | None = None) -> list[float]:
        """One column's numbers, NaN where missing. Bad cells are refused, or join `problems`."""
        cells, found, values = self.texts(column), [], []
        mark = self.decimal_mark(cells)
        for row, cell in enumerate(cells):
            try:
                values.append(parse_number(cell, mark, self.likely_mark))
            except ValueError as error:
                values.append(float("nan"))
                found.append(f"{self.place(row, column)}: {error}.")
        if problems is None:
            self.refuse(found)
        else:
            problems += found
        return values

    def decimal_mark(self, cells: Iterable[str]) -> str | None:
        """The one decimal mark that the cells prove. A workbook's numbers have points."""
        marks = proven_marks(cells)
        return marks.pop() if len(marks) == 1 and (self.delimiter or "." in marks) else None

    @cached_property
    def likely_mark(self) -> str:
        """The decimal mark of the table as a whole."""
        cells = [cell for _, row in self.records[:HEAD_ROWS] for cell in row.split(JOIN, 40)[:40]]
        commas = self.delimiter == ";" and any("," in cell for cell in cells)
        return self.decimal_mark(cells) or ("," if commas and not proven_marks(cells) else ".")

    def place(self, row: int, column: int | None = None) -> str:
        """Where a cell is, for a message. Rows are counted as a spreadsheet shows them."""
        where = f"row {self.records[row][0]}"
        return where if column is None else f"{where}, column {self.header[column] or column + 1!r}"

    def refuse(self, problems: Sequence[str]) -> None:
        """Raise all problems as one error, if there are any."""
        refuse(self.source, problems)


def refuse(source: str, problems: Sequence[str]) -> None:
    """Raise all problems of a file as one error, if there are any."""
    if len(problems) == 1:
        raise InputError(f"{source}: {problems[0]}")
    if problems:
        lines = [f"{source} has {len(problems)} problems:", *problems[:_SHOWN_PROBLEMS]]
        more = len(problems) - _SHOWN_PROBLEMS
        raise InputError("\n  ".join(lines + [f"and {more} more."] * (more > 0)))


def listed(names: Iterable[str], most: int = 8) -> str:
    """The first names in quotes, for a message: a table's cells may hold anything."""
    return design.listed((repr(name[:80]) for name in names), most)


def _text(cell: str) -> str:
    return unguarded(clean(cell))


def read_grid(path: PathLike, expect: Iterable[str] = ()) -> Grid:
    """Read CSV, TSV or xlsx. `expect` holds column names that help to find the header."""
    keys = frozenset(map(key, expect))
    records, delimiter = read_records(path, keys)
    return grid_of(str(path), records, find_header(records, keys), delimiter)


def read_records(path: PathLike, keys: frozenset[str]) -> tuple[list[Record], str]:
    """All rows that hold anything, and the delimiter."""
    data, source = read_bytes(path), str(path)
    if data.startswith(SIGNATURES):
        records, delimiter = _best_worksheet(data, source, keys), ""
    else:
        text = decode(data, source)
        del data
        records, delimiter = split_text(text, source, keys)
    if not records:
        raise InputError(f"{source} is empty.")
    return records, delimiter


def _best_worksheet(data: bytes, source: str, keys: frozenset[str]) -> list[Record]:
    sheets = {}
    for title, rows in read_worksheets(data, source).items():
        if records := [
            (i, JOIN.join(row)) for i, row in enumerate(rows, 1) if any(map(clean, row))
        ]:
            sheets[title] = records

    def fit(title: str) -> tuple[int, bool]:
        header = sheets[title][find_header(sheets[title], keys)][1]
        return min(known_names(header, keys), 2), JOIN in header.strip(JOIN)

    if not sheets:
        return []
    best = max(sheets, key=fit)
    if len(sheets) > 1:
        note(f"{source} has {len(sheets)} worksheets; {best!r} was read.")
    return sheets[best]


def grid_of(source: str, records: Sequence[Record], header_index: int, delimiter: str) -> Grid:
    """The table under one of the rows."""
    names = records[header_index][1]
    body = data_rows(source, names, records[header_index + 1 :])
    header = full_header([_text(cell) for cell in names.split(JOIN)], body, bool(delimiter))
    short, long = fit_rows(body, len(header))
    advice = f"Put quotes around any cell that holds {delimiter!r}." if delimiter else "Head each."
    refuse(
        source,
        [
            f"row {number} has {width} cells, but the header has {len(header)}. {advice}"
            for number, width in long.items()
        ],
    )
    above = tuple(tuple(map(clean, row.split(JOIN))) for _, row in records[:header_index])
    return Grid(source, tuple(header), body, above, delimiter, tuple(short))
