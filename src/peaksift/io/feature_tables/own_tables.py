"""peaksift's own `features.csv` and `areas.csv`, read as an input."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from peaksift.core.arrays import Flags, Floats
from peaksift.core.errors import InputError
from peaksift.core.samples import Sample
from peaksift.io.delimited.grid import Grid, read_grid
from peaksift.io.delimited.matrix import read_matrix
from peaksift.io.delimited.numbers import MISSING, is_number
from peaksift.io.delimited.rows import JOIN
from peaksift.io.feature_tables.companion_files import features_file
from peaksift.io.feature_tables.imported import COORDINATES, FeatureTable
from peaksift.io.feature_tables.layouts import Column, TableLayout
from peaksift.io.feature_tables.metaboanalyst import describes_samples

# What later steps work out again, for the samples and settings in use.
_NOT_METRICS = {
    *("feature", "keep", "reason", "icc", "label", "review", *COORDINATES),
    *("compound", "ion", "main_ion", "charge", "neutral_mass", "name"),
    *("formula", "annotation", "annotation_score", "annotation_level"),
}


def is_own(grid: Grid) -> bool:
    """Whether the table is peaksift's `features.csv`."""
    return {"feature", "keep", "reason"} <= set(grid.header)


def own_values(grid: Grid, samples: Sequence[Sample] | None) -> TableLayout | None:
    """The layout of an `areas.csv`, in which even `mz` or `sample` is a sample's name.

    It is told by the `features.csv` beside it, or else by having only the sheet's samples.
    """
    first, *others = grid.header
    if first != "feature" or not others or (len(grid) and describes_samples(grid.cells(0))):
        return None
    if not set(others) <= {sample.name for sample in samples or ()}:
        companion = features_file(Path(grid.source))
        if companion is None or not is_own(read_grid(companion, ["feature"])):
            return None
    columns = [Column(index, (name,)) for index, name in enumerate(others, 1)]
    return TableLayout("table", grid, 0, columns, values_only=True)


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
    """The probability, the metrics, the flags and the polarity of a `features.csv`."""
    wanted = [column for column, name in enumerate(grid.header) if name not in _NOT_METRICS]
    numeric = [column for column in wanted if _is_numeric(grid, column)]
    found: dict[int, Floats | Flags] = dict(zip(numeric, read_matrix(grid, numeric).T, strict=True))
    for column in set(wanted) - set(numeric):
        cells = [cell.lower() for cell in grid.texts(column)]
        if set(cells) <= {"true", "false"}:
            found[column] = np.array(cells) == "true"
        elif grid.header[column] == "polarity":
            found[column] = np.array(cells)
    return {grid.header[column]: found[column] for column in sorted(found)}


def _is_numeric(grid: Grid, column: int) -> bool:
    """Judged by the first cell that holds anything."""
    cells = (record.split(JOIN, column + 1)[column].strip() for _, record in grid.records)
    return is_number(next((cell for cell in cells if cell.casefold() not in MISSING), "0"))
