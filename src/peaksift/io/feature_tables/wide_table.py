"""Tables with one row a feature."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.core.features import FeatureBounds
from peaksift.core.notes import note
from peaksift.core.samples import Sample
from peaksift.io.delimited.grid import Grid
from peaksift.io.delimited.matrix import read_matrix
from peaksift.io.delimited.rows import JOIN
from peaksift.io.feature_tables.coordinates import SECONDS_IN, mz_axis, time_axis
from peaksift.io.feature_tables.imported import COORDINATES, FeatureTable, ImportedPeaks
from peaksift.io.feature_tables.layouts import Column, TableLayout
from peaksift.io.feature_tables.positions import choose_unit, read_positions
from peaksift.io.sample_sheet.matching import pair_samples

_SCORES = ("probability", "med_cor", "med_SNR")


def read_wide_table(
    layout: TableLayout, samples: Sequence[Sample] | None, unit_setting: str, need_values: bool
) -> FeatureTable:
    """The values are those of `samples`, in their order; or else of every sample in the table."""
    grid = layout.grid
    ids = _ids(grid, layout.id_column)
    about = replace(grid, header=grid.header[:1]) if layout.values_only else grid
    unit = choose_unit(about, unit_setting, layout.time_unit)
    positions = read_positions(about, unit)
    has_boxes = any({"rt_min", "rt_max"} <= set(column.peak) for column in layout.samples)
    names, columns = (
        _sample_columns(layout, samples, need_values) if need_values or has_boxes else ((), {})
    )
    _refuse_two_meanings(about, columns.values())
    values = read_matrix(grid, [column.index for column in columns.values()])
    filled = _filled(grid, list(columns.values()))
    peaks = None
    if has_boxes and not need_values:
        peaks = _imported_peaks(grid, columns, filled, SECONDS_IN[unit])
        positions = _bounded_by(peaks, positions)
    return FeatureTable(
        grid.source,
        layout.format,
        FeatureBounds(ids, **positions),
        names,
        values,
        (values > 0) & ~filled,
        unit,
        layout.spans_apexes,
        _scores(about),
        peaks,
    )


def _ids(grid: Grid, column: int | None) -> tuple[str, ...]:
    """The table's ids, or the numbers of its features if it has none."""
    if column is None:
        note(f"{grid.source} has no column of distinct ids, so its features are numbered from 1.")
        return tuple(str(row + 1) for row in range(len(grid)))
    ids, problems = grid.texts(column), []
    first: dict[str, int] = {}
    for row, name in enumerate(ids):
        if not name:
            problems.append(f"{grid.place(row, column)} is empty, but a feature needs an id.")
        elif first.setdefault(name, row) != row:
            problems.append(
                f"{grid.place(row, column)}: {name!r} is also the id in {grid.place(first[name])}."
            )
    grid.refuse(problems)
    return tuple(ids)


def _sample_columns(
    layout: TableLayout, samples: Sequence[Sample] | None, need_all: bool
) -> tuple[tuple[str, ...], dict[int, Column]]:
    """The samples' names, and the column of each that has one."""
    columns = list(layout.samples)
    if samples is None:
        return tuple(column.names[0] for column in columns), dict(enumerate(columns))
    # A column headed exactly like a sample is that sample's, whatever it looked like.
    wanted = {sample.name for sample in samples}
    wanted -= {name for column in columns for name in column.names}
    columns += [
        Column(index, (heading,))
        for index, heading in enumerate(layout.grid.header)
        if heading in wanted and index != layout.id_column and layout.format == "table"
    ]
    pairs = pair_samples(layout.grid.source, samples, [c.names for c in columns], need_all)
    return tuple(sample.name for sample in samples), {i: columns[j] for i, j in pairs.items()}


def _refuse_two_meanings(grid: Grid, samples: Iterable[Column]) -> None:
    """A sample may be called `RT` or `mz`, and then nothing tells which its column holds."""
    described = {*mz_axis(grid).columns, *time_axis(grid).columns, *_score_columns(grid).values()}
    grid.refuse(
        [
            f"the column {grid.header[column.index]!r} is named like a sample of the sheet, but "
            "also like the features' m/z, time or score. Give the sample another name."
            for column in samples
            if column.index in described
        ]
    )


def _filled(grid: Grid, columns: list[Column]) -> Flags:
    """Where mzmine marks a value as a filled gap."""
    filled = np.zeros((len(grid), len(columns)), bool)
    if columns and all("state" in column.peak for column in columns):
        states = [column.peak["state"] for column in columns]
        for row, (_, record) in enumerate(grid.records):
            cells = record.split(JOIN)
            filled[row] = [cells[state].strip().upper() == "ESTIMATED" for state in states]
    return filled


def _imported_peaks(
    grid: Grid, columns: dict[int, Column], filled: Flags, scale: float
) -> ImportedPeaks:
    fields = {}
    for name in COORDINATES:
        fields[name] = np.full(filled.shape, np.nan)
        if all(name in column.peak for column in columns.values()):
            fields[name] = read_matrix(grid, [column.peak[name] for column in columns.values()])
        fields[name] *= scale if name.startswith("rt") else 1
    found = fields["rt_max"] > fields["rt_min"]  # MZmine 2 writes 0 for a peak that is absent
    feature, column = np.nonzero(found)
    return ImportedPeaks(
        feature,
        np.array(list(columns), np.int64)[column],
        **{name: values[found] for name, values in fields.items()},
        filled=filled[found],
        own_times=True,
    )


def _bounded_by(peaks: ImportedPeaks, positions: dict[str, Floats]) -> dict[str, Floats]:
    """The positions, with the peaks' outermost bounds where a feature has none of its own."""
    bounded = dict(positions)
    for name in ("mz_min", "mz_max", "rt_min", "rt_max"):
        outermost = np.full(len(positions[name]), np.nan)
        (np.fmin if name.endswith("min") else np.fmax).at(
            outermost, peaks.feature, getattr(peaks, name)
        )
        bounded[name] = np.where(np.isnan(positions[name]), outermost, positions[name])
    return bounded


def _score_columns(grid: Grid) -> dict[str, int]:
    found = {name: grid.find(name, f"opt_global_{name}") for name in _SCORES}
    return {name: column for name, column in found.items() if column is not None}


def _scores(grid: Grid) -> dict[str, Floats]:
    columns = _score_columns(grid)
    scores = {name: np.array(grid.numbers(column)) for name, column in columns.items()}
    chance = scores.get("probability", np.zeros(0))
    grid.refuse(
        [
            f"{grid.place(row, columns['probability'])}: {chance[row]:g} is not from 0 to 1."
            for row in np.flatnonzero((chance < 0) | (chance > 1)).tolist()
        ]
    )
    return scores
