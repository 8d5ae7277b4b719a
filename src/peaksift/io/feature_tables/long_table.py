"""Tables with one row a peak, such as XCMS's `chromPeaks` with each peak's feature."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.errors import InputError
from peaksift.core.features import FeatureBounds
from peaksift.core.notes import note
from peaksift.core.samples import Sample
from peaksift.io.delimited.grid import Grid
from peaksift.io.delimited.numbers import MISSING
from peaksift.io.feature_tables.coordinates import SECONDS_IN
from peaksift.io.feature_tables.imported import FeatureTable, ImportedPeaks
from peaksift.io.feature_tables.layouts import ID_HEADINGS, NAME_HEADINGS
from peaksift.io.feature_tables.positions import choose_unit, read_positions
from peaksift.io.sample_sheet.matching import pair_samples
from peaksift.io.sample_sheet.run_files import natural

_SAMPLE = ("sample name", "file name", "file", "sample", "run")
_AREA = ("into", "area", "peak area", "intensity", "abundance")
_FILLED = {"true", "1", "1.0", "yes", "t", "wahr", "vrai"}
_PICKED = {"false", "0", "0.0", "no", "f", "falsch", "faux", *MISSING}
_SUMMARY = {"mz": "median", "mz_min": "min", "mz_max": "max"}
_SUMMARY |= {"rt": "median", "rt_min": "min", "rt_max": "max"}


def is_peak_table(grid: Grid) -> bool:
    """Whether rows name their sample. XCMS's counts of a class called `sample` do not."""
    if "npeaks" in grid.keys or grid.find(*_SAMPLE) is None:
        return False
    if grid.find(*ID_HEADINGS) is None and len(set(grid.texts(grid.require(*_SAMPLE)))) == 1:
        return False  # the peaks of one run are features as they stand
    return grid.find(*_AREA, "rtmin_raw") is not None or (
        grid.find(*ID_HEADINGS) is not None and grid.find("rtmin", "min_rt") is not None
    )


def read_peak_table(
    grid: Grid, samples: Sequence[Sample] | None, unit_setting: str, need_values: bool
) -> FeatureTable:
    """A feature lies at its picked peaks' median, and its bounds hold the filled ones too."""
    id_column = grid.find(*ID_HEADINGS, *NAME_HEADINGS)
    if id_column is None:
        raise InputError(
            f"{grid.source} lists peaks run by run, but has no column 'feature' that groups them. "
            "Add each peak's feature, or give the table of features."
        )
    grid = _grouped_only(grid, id_column)
    ids, feature = _coded(grid.texts(id_column))
    names, run = _coded(grid.texts(grid.require(*_SAMPLE)))
    unit = choose_unit(grid, unit_setting, None)
    positions = read_positions(grid, unit)
    filled = _filled(grid)
    counted = ~filled | ~np.isin(feature, feature[~filled])
    centres = {name: np.where(counted, positions[name], np.nan) for name in ("mz", "rt")}
    summary = pd.DataFrame(positions | centres).groupby(feature).agg(_SUMMARY)
    boxes = FeatureBounds(ids, **{name: summary[name].to_numpy(copy=True) for name in _SUMMARY})
    if samples is not None:
        pairs = pair_samples(grid.source, samples, [(name,) for name in names], need_values)
        sample_of = np.full(len(names), -1)
        sample_of[list(pairs.values())] = list(pairs)
        names, run = tuple(sample.name for sample in samples), sample_of[run]
    used = run >= 0
    values = np.full((len(ids), len(names)), np.nan)
    detected = np.zeros(values.shape, bool)
    if need_values:
        distance = np.abs(positions["rt"] - boxes.rt[feature])
        best = _nearest(np.where(used, feature * len(names) + run, -1), distance)
        values[feature[best], run[best]] = np.array(grid.numbers(grid.require(*_AREA)))[best]
        detected[feature[best], run[best]] = ~filled[best] & (values[feature[best], run[best]] > 0)
    own = _own_times(grid, positions, SECONDS_IN[unit])
    columns = {name: column[used] for name, column in (positions | own).items()}
    peaks = ImportedPeaks(
        feature[used], run[used], **columns, filled=filled[used], own_times=bool(own)
    )
    return FeatureTable(
        grid.source, "peak table", boxes, names, values, detected, unit, peaks=peaks
    )


def _grouped_only(grid: Grid, id_column: int) -> Grid:
    ids = grid.texts(id_column)
    kept = [row for row, name in zip(grid.records, ids, strict=True) if name.lower() not in MISSING]
    if len(kept) < len(grid):
        note(f"{len(grid) - len(kept)} peaks of {grid.source} are in no feature, and are left out.")
    return replace(grid, records=kept)


def _coded(cells: list[str]) -> tuple[tuple[str, ...], Ints]:
    """The distinct names in natural order, and each cell's place among them."""
    index = {name: i for i, name in enumerate(sorted(set(cells), key=natural))}
    return tuple(index), np.array([index[cell] for cell in cells], np.int64)


def _filled(grid: Grid) -> Flags:
    column = grid.find("filled", "is_filled")
    cells = [""] * len(grid) if column is None else grid.texts(column)
    words = _FILLED | _PICKED
    grid.refuse(
        [
            f"{grid.place(row, column)}: {cell[:40]!r} is neither TRUE nor FALSE."
            for row, cell in enumerate(cells)
            if cell.casefold() not in words
        ]
    )
    return np.array([cell.casefold() in _FILLED for cell in cells], bool)


def _nearest(cell: Ints, distance: Floats) -> Ints:
    """For each cell of the table, the row of its peak that is nearest the feature's time."""
    order = np.lexsort((distance, cell))
    cells, first = np.unique(cell[order], return_index=True)
    return order[first[cells >= 0]]


def _own_times(grid: Grid, aligned: dict[str, Floats], scale: float) -> dict[str, Floats]:
    """The runs' own times, if given. An apex that lacks one keeps its place between the bounds."""
    columns = [grid.find(f"{name}_raw", f"raw_{name}") for name in ("rtmin", "rtmax", "rt")]
    low, high, apex = (None if i is None else np.array(grid.numbers(i)) * scale for i in columns)
    if low is None or high is None:
        return {}
    if apex is None:
        width = aligned["rt_max"] - aligned["rt_min"]
        share = (aligned["rt"] - aligned["rt_min"]) / np.where(width > 0, width, np.nan)
        apex = low + np.nan_to_num(share, nan=0.5).clip(0, 1) * (high - low)
    return {"rt": apex, "rt_min": low, "rt_max": high}
