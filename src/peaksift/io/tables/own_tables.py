"""peaksift's own `features.csv`, read as an input."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from peaksift.core.arrays import Flags, Floats
from peaksift.core.errors import InputError
from peaksift.io.tables.grid import Grid
from peaksift.io.tables.imported import COORDINATES, FeatureTable
from peaksift.io.tables.matrix import read_matrix

# What later steps work out again, for the samples and settings in use.
_NOT_METRICS = {
    *("feature", "keep", "reason", "icc", "label", *COORDINATES),
    *("compound", "ion", "main_ion", "name"),
}


def is_own(grid: Grid) -> bool:
    """Whether the table is peaksift's `features.csv`."""
    return {"feature", "keep", "reason"} <= set(grid.header)


def with_filled_gaps(table: FeatureTable, peaks_path: Path) -> FeatureTable:
    """The table, with the values that `peaks.parquet` lists as filled no longer `detected`."""
    try:
        peaks = pd.read_parquet(peaks_path, columns=["feature", "sample", "filled"])
    except (OSError, ValueError) as error:
        raise InputError(f"{peaks_path} cannot be read as peaksift's peaks: {error}") from error
    gaps = peaks[peaks["filled"]]
    rows = pd.Index(table.boxes.ids).get_indexer(gaps["feature"])
    columns = pd.Index(table.samples).get_indexer(gaps["sample"])
    known = (rows >= 0) & (columns >= 0)
    detected = table.detected.copy()
    detected[rows[known], columns[known]] = False
    return replace(table, detected=detected)


def own_metrics(grid: Grid) -> dict[str, Floats | Flags]:
    """The probability, the metrics and the flags of a `features.csv`."""
    wanted = [column for column, name in enumerate(grid.header) if name not in _NOT_METRICS]
    numeric = [column for column in wanted if _is_numeric(grid, column)]
    found: dict[int, Floats | Flags] = dict(zip(numeric, read_matrix(grid, numeric).T, strict=True))
    for column in set(wanted) - set(numeric):
        cells = [cell.lower() for cell in grid.texts(column)]
        if set(cells) <= {"true", "false"}:
            found[column] = np.array(cells) == "true"
    return {grid.header[column]: found[column] for column in sorted(found)}


def _is_numeric(grid: Grid, column: int) -> bool:
    problems: list[str] = []
    values = replace(grid, records=grid.records[:200]).numbers(column, problems)
    return not problems and (not np.isnan(values).all() or not any(grid.texts(column)))
