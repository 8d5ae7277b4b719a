"""Many columns of numbers at once, quickly enough for twenty million cells."""

from collections.abc import Sequence

import numpy as np
import pyarrow
import pyarrow.csv

from peaksift.core.arrays import Floats
from peaksift.io.delimited.grid import Grid
from peaksift.io.delimited.numbers import MISSING, parse_number
from peaksift.io.delimited.rows import JOIN, clean

_NULLS = sorted({spelling for word in MISSING for spelling in (word, word.upper())})
_BLOCK_ROWS = 500


def read_matrix(grid: Grid, columns: Sequence[int]) -> Floats:
    """Rows x `columns`, NaN where missing. The columns share one decimal mark."""
    values = np.empty((len(grid), len(columns)))
    mark = _decimal_mark(grid, columns)
    for start in range(0, len(grid) if columns else 0, _BLOCK_ROWS):
        rows = range(start, min(start + _BLOCK_ROWS, len(grid)))
        block = _plain_block(grid, rows, columns, mark or grid.likely_mark)
        values[rows] = _any_block(grid, rows, columns, mark) if block is None else block
    return values


def _decimal_mark(grid: Grid, columns: Sequence[int]) -> str | None:
    """The mark that cells from all over the table prove."""
    rows = (record.split(JOIN) for _, record in grid.records[:: len(grid) // 200 + 1])
    marked = [row[i] for row in rows for i in columns if "," in row[i] or "." in row[i]]
    return grid.decimal_mark(marked[:: len(marked) // 5000 + 1])


def _plain_block(grid: Grid, rows: range, columns: Sequence[int], mark: str) -> Floats | None:
    """The rows' values, if each cell is missing or a plain number with this mark."""
    data = "\n".join(grid.records[row][1].replace("\n", " ") for row in rows).encode() + b"\n"
    names = [str(column) for column in range(len(grid.header))]
    wanted = [names[column] for column in columns]
    try:
        table = pyarrow.csv.read_csv(
            pyarrow.py_buffer(data.replace(JOIN.encode(), b"\x1f")),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data)),
            pyarrow.csv.ParseOptions(delimiter="\x1f", quote_char=False, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(
                include_columns=wanted,
                column_types=dict.fromkeys(wanted, pyarrow.float64()),
                null_values=_NULLS,
                decimal_point=mark,
            ),
        )
    except pyarrow.ArrowInvalid:
        return None
    block = np.asarray(table.combine_chunks().to_batches()[0].to_tensor(null_to_nan=True))
    return None if np.isinf(block).any() else block


def _any_block(grid: Grid, rows: range, columns: Sequence[int], mark: str | None) -> Floats:
    block, problems = np.empty((len(rows), len(columns))), []
    for row, values in zip(rows, block, strict=True):
        cells = grid.records[row][1].split(JOIN)
        for i, column in enumerate(columns):
            try:
                values[i] = parse_number(clean(cells[column]), mark, grid.likely_mark)
            except ValueError as error:
                problems.append(f"{grid.place(row, column)}: {error}.")
    grid.refuse(problems)
    return block
