"""peaksift's own `features.csv`, read as an input."""

from dataclasses import replace

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.io.tables.grid import Grid
from peaksift.io.tables.imported import COORDINATES
from peaksift.io.tables.matrix import read_matrix

# What later steps work out again, for the samples and settings in use.
_NOT_METRICS = {"feature", "keep", "reason", "icc", "compound", "ion", "label", *COORDINATES}


def is_own(grid: Grid) -> bool:
    """Whether the table is peaksift's `features.csv`."""
    return {"feature", "keep", "reason"} <= set(grid.header)


def own_metrics(grid: Grid) -> dict[str, Floats]:
    """The probability and the metrics of a `features.csv`."""
    columns = [
        column
        for column, heading in enumerate(grid.header)
        if heading not in _NOT_METRICS and _is_numeric(grid, column)
    ]
    values = read_matrix(grid, columns)
    return {grid.header[column]: values[:, i] for i, column in enumerate(columns)}


def _is_numeric(grid: Grid, column: int) -> bool:
    problems: list[str] = []
    values = replace(grid, records=grid.records[:200]).numbers(column, problems)
    return not problems and (not np.isnan(values).all() or not any(grid.texts(column)))
