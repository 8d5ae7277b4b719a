"""Text split into rows and cells, and the header among the rows."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from peaksift.core.errors import InputError
from peaksift.io.delimited.numbers import is_number

# A row is kept as one string, its cells joined by a character that no text holds: a string a
# cell would take gigabytes for a large feature table.
JOIN = "\0"
HEAD_ROWS = 60
_DELIMITERS = "\t;,|"
_MAX_CELL_CHARACTERS = 1 << 24

Record = tuple[int, str]  # the row's number as an editor shows it, and its joined cells


def key(name: str) -> str:
    """A name without its case, spaces and punctuation: `Sample Name` gives `samplename`."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def clean(cell: str) -> str:
    """The cell without the spaces around it, seen or unseen."""
    cell = cell.strip().strip("\u200b\u200e\u200f").strip().replace("\xa0", " ")
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def split_text(text: str, source: str, expect: Collection[str]) -> tuple[list[Record], str]:
    """The rows that hold anything, and the delimiter."""
    lines = text.split("\n")
    if stated := re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.IGNORECASE):
        lines[0], delimiter = "", stated[1]
    else:
        delimiter = _best_delimiter(lines, expect)
    try:
        return list(_records(lines, delimiter)), delimiter
    except csv.Error as error:
        raise InputError(f"{source}, {error}") from error


def _records(lines: Sequence[str], delimiter: str) -> Iterator[Record]:
    csv.field_size_limit(_MAX_CELL_CHARACTERS)
    rest = enumerate(lines, 1)
    for number, line in rest:
        if '"' in line or delimiter == " ":
            row = _quoted(number, line, rest, delimiter)
        else:
            row = line.replace(delimiter, JOIN)
        if row.strip(JOIN + " \t\xa0"):
            yield number, row


def _quoted(number: int, line: str, rest: Iterator[tuple[int, str]], delimiter: str) -> str:
    """A row with quotes, which takes further lines from `rest` while a quote is open."""
    taken = [line + "\n"]

    def lines() -> Iterator[str]:
        yield taken[0]
        for _, text in rest:
            taken.append(text + "\n")
            yield taken[-1]

    cells = next(csv.reader(lines(), delimiter=delimiter, skipinitialspace=True), [])
    # A stray quote swallows the rows below it: the quotes do not pair up, or pair with the next
    # cell's opening one, which strict reading notices.
    if len(taken) > 1:
        try:
            list(csv.reader(taken, delimiter=delimiter, skipinitialspace=True, strict=True))
        except csv.Error:
            raise csv.Error(f'row {number}: a quote (") is opened and not closed.') from None
    return JOIN.join(cells)


def _best_delimiter(lines: Sequence[str], expect: Collection[str]) -> str:
    fits = {delimiter: _fit(lines, delimiter, expect) for delimiter in _DELIMITERS}
    best = max(fits, key=fits.__getitem__)
    if fits[best][:2] == (0, 0) and _fit(lines, " ", expect)[1] > 1:
        return " "  # R's write.table
    return best


def _fit(lines: Sequence[str], delimiter: str, expect: Collection[str]) -> tuple[int, int, int]:
    """Known names in the header, rows that are split and fit it, and rows just as wide."""
    head: list[Record] = []
    with suppress(csv.Error):  # reported if this delimiter is chosen
        head.extend(islice(_records(lines, delimiter), HEAD_ROWS))
    if not head:
        return 0, 0, 0
    rows = [row for _, row in head[find_header(head, expect) :]]
    marks = rows[0].count(JOIN)
    split = sum(marks > 0 and 0 < row.rstrip(JOIN).count(JOIN) <= marks + 1 for row in rows)
    return known_names(rows[0], expect), split, sum(row.count(JOIN) == marks for row in rows)


def known_names(row: str, expect: Collection[str]) -> int:
    """How many of the expected keys the row holds."""
    return len({key(cell) for cell in row.split(JOIN)}.intersection(expect)) if expect else 0


def find_header(records: Sequence[Record], expect: Collection[str]) -> int:
    """The header's index. Titles and notes above it fill fewer cells than the table's rows."""
    rows = [[cell for cell in row.split(JOIN) if cell.strip()] for _, row in records[:HEAD_ROWS]]
    widths = Counter(len(cells) for cells in rows)
    usual = max(widths, key=lambda width: (widths[width], width))
    wide = [i for i, cells in enumerate(rows) if len(cells) >= min(usual, max(2, usual * 0.6))]
    # Names stand above the numbers, so the search for them ends at the first row of numbers.
    end = next((i for i in wide if 2 * sum(map(is_number, rows[i][:40])) > len(rows[i][:40])), 0)
    known = [known_names(row, expect) for _, row in records[: max(end + 1, 12)]]
    best = max(range(len(known)), key=lambda i: (known[i] > 0, i in wide, known[i]))
    if known[best] and (known[best] > 1 or best <= wide[0] or len(rows[best]) > len(rows[wide[0]])):
        return best if best in wide or known[best] > 1 else wide[0]
    return next((i for i in wide if known[i : i + 1] > [0]), wide[0]) if usual < 3 else wide[0]
