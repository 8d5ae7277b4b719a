"""Many columns of numbers at once, quickly enough for twenty million cells."""

from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.io.tables.grid import Grid
from peaksift.io.tables.numbers import MISSING, parse_number
from peaksift.io.tables.records import JOIN, clean

_AS_NAN = {spelling: "nan" for word in MISSING for spelling in (word, word.upper())}
_MAX_PROBLEMS = 100


def read_matrix(grid: Grid, columns: Sequence[int]) -> Floats:
    """Rows x `columns`, NaN where missing. The columns share one decimal mark."""
    values = np.empty((len(grid), len(columns)))
    if not columns:
        return values
    pick = itemgetter(*columns, columns[0])  # with a spare, so that it always gives a tuple
    mark = _decimal_mark(grid, pick)
    problems: list[str] = []
    for row, (_, record) in enumerate(grid.records):
        cells = pick(record.split(JOIN))[:-1]
        if _read_plain(cells, mark or grid.likely_mark, values[row]):
            continue
        for i, cell in enumerate(cells):
            try:
                values[row, i] = parse_number(clean(cell), mark, grid.likely_mark)
            except ValueError as error:
                problems.append(f"{grid.place(row, columns[i])}: {error}.")
        if len(problems) > _MAX_PROBLEMS:
            break
    grid.refuse(problems)
    return values


def _decimal_mark(grid: Grid, pick: itemgetter) -> str | None:
    """The mark that cells from all over the table prove."""
    rows = grid.records[:: len(grid) // 200 + 1]
    cells = [cell for _, record in rows for cell in pick(record.split(JOIN))]
    marked = [cell for cell in cells if "," in cell or "." in cell]
    return grid.decimal_mark(marked[:: len(marked) // 5000 + 1])


def _read_plain(cells: Sequence[str], mark: str, out: Floats) -> bool:
    """Fill `out`, if the cells are all plain numbers with this mark or missing."""
    text = JOIN.join(cells)
    if "_" in text or not text.isascii() or (mark == "," and "." in text):
        return False
    if mark == ",":
        cells = text.replace(",", ".").split(JOIN)
    try:
        out[:] = list(map(float, cells))
    except ValueError:
        try:
            out[:] = list(map(float, map(_AS_NAN.get, cells, cells)))
        except ValueError:
            return False
    return not np.isinf(out).any()
