"""A feature table of any tool."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from peaksift.core.errors import InputError
from peaksift.core.notes import note, warn
from peaksift.core.samples import Sample
from peaksift.io.atomic import PathLike
from peaksift.io.delimited.grid import Grid, grid_of, read_records
from peaksift.io.delimited.rows import find_header, key
from peaksift.io.delimited.text import read_text
from peaksift.io.feature_tables.companion_files import features_file, values_file
from peaksift.io.feature_tables.imported import FeatureTable
from peaksift.io.feature_tables.layouts import EXPECTED, TableLayout, find_layout
from peaksift.io.feature_tables.long_table import is_peak_table, read_peak_table
from peaksift.io.feature_tables.metaboanalyst import features_in_rows
from peaksift.io.feature_tables.own_tables import is_own, own_metrics, own_values, with_filled_gaps
from peaksift.io.feature_tables.positions import with_positions_of_ids
from peaksift.io.feature_tables.sectioned import MZTAB_SIGN, read_mgf, read_mztab
from peaksift.io.feature_tables.wide_table import read_wide_table

_KEYS = frozenset(map(key, (*EXPECTED, MZTAB_SIGN)))


def read_feature_table(
    path: PathLike,
    samples: Sequence[Sample] | None = None,
    time_unit: str = "auto",
    need_values: bool = True,
) -> FeatureTable:
    """Read a table, with the file beside it that holds its other half, if there is one.

    Given `samples`, the values are theirs, in their order. `time_unit` is `seconds`, `minutes`,
    or `auto` for what the table states. Without `need_values`, only positions and peaks count.
    """
    return with_positions_of_ids(_read_halves(path, samples, time_unit, need_values), time_unit)


def _read_halves(
    path: PathLike, samples: Sequence[Sample] | None, time_unit: str, need_values: bool
) -> FeatureTable:
    values_path = values_file(Path(path)) if need_values else None
    if values_path and _describes_only(path, samples):
        path = values_path
    table = _read_file(path, samples, time_unit, need_values)
    features_path = features_file(Path(path))
    if features_path is None or not np.isnan(table.boxes.mz).all():
        return table
    joined = _described_by(table, _read_file(features_path, None, time_unit, False))
    if joined is None:
        warn(
            f"{features_path} was not used: it lacks some of the features of {table.source}.",
            "If the two belong together, give them the same ids.",
        )
        return table
    note(f"The features of {table.source} are described by {features_path}.")
    peaks_path = features_path.with_name("peaks.parquet")
    if need_values and joined.format == "peaksift" and peaks_path.is_file():
        return with_filled_gaps(joined, peaks_path)
    return joined


def _described_by(values: FeatureTable, features: FeatureTable) -> FeatureTable | None:
    """The values with the other table's positions and scores; None if it lacks some feature."""
    row_of = {name: row for row, name in enumerate(features.boxes.ids)}
    if not all(name in row_of for name in values.boxes.ids):
        return None
    return replace(
        features.take(np.array([row_of[name] for name in values.boxes.ids], np.int64)),
        source=values.source,
        samples=values.samples,
        values=values.values,
        detected=values.detected,
    )


def _describes_only(path: PathLike, samples: Sequence[Sample] | None) -> bool:
    """A `features.csv` may be anyone's, and hold its own values."""
    found = _open(path, samples)
    grid = found if isinstance(found, Grid) else found.grid
    return is_own(grid) or "variablemetadata" in key(Path(path).name)


def _read_file(
    path: PathLike, samples: Sequence[Sample] | None, time_unit: str, need_values: bool
) -> FeatureTable:
    found = _open(path, samples if need_values else None)
    if isinstance(found, Grid):
        return read_peak_table(found, samples, time_unit, need_values)
    if found.values_only or not is_own(found.grid):
        return read_wide_table(found, samples, time_unit, need_values)
    layout = replace(found, format="peaksift", samples=[], time_unit="seconds")
    table = read_wide_table(layout, samples, time_unit, need_values)
    return replace(table, scores=own_metrics(found.grid))


def _open(path: PathLike, samples: Sequence[Sample] | None) -> TableLayout | Grid:
    """The layout of a table of features, or the grid of a table of peaks."""
    source = str(path)
    if source.lower().removesuffix(".gz").endswith(".mgf"):
        return read_mgf(source, read_text(path))
    records, delimiter = read_records(path, _KEYS)
    found = read_mztab(source, records)
    grid = found.grid if found else grid_of(source, records, find_header(records, _KEYS), delimiter)
    if grid.short_rows == (len(grid) - 1,) and len(grid) > 1:
        raise InputError(
            f"{source} looks incomplete: only its last row ({grid.place(len(grid) - 1)}) has fewer "
            "cells than the header. Save it again, or remove that row."
        )
    if found := found or own_values(grid, samples):
        return found
    if is_peak_table(grid):
        return grid
    layout = find_layout(grid)
    if layout.format != "table" or (turned := features_in_rows(grid, samples)) is grid:
        return layout
    return find_layout(turned)
