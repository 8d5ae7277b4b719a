"""A corrections file: a row an edit, as the review page writes it or as a user types it."""

import csv
import io
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from peaksift.core.corrections import Correction
from peaksift.core.errors import InputError
from peaksift.io.atomic import PathLike
from peaksift.io.cells import as_text
from peaksift.io.delimited.grid import Grid, listed, read_grid
from peaksift.io.feature_tables import coordinates

FILE_NAME = "corrections.csv"
APPLIED = "intermediate/applied_corrections.csv"  # a copy, as the user's file goes on changing
_TIMES = ("rt", "rt_min", "rt_max", "rt_split")
_TEXTS = ("sample", "polarity", "note")
COLUMNS = ("action", "mz", *_TIMES, *_TEXTS)
_TIME_HEADINGS = {"rt": ("rt", "retentiontime", "time"), "rt_split": ("rtsplit",)}
_TIME_HEADINGS |= {"rt_min": ("rtmin", "rtstart"), "rt_max": ("rtmax", "rtend")}
_POLARITIES = {"pos": "positive", "+": "positive", "neg": "negative", "-": "negative"}


@dataclass(frozen=True)
class CorrectionRow:
    """An edit, and the cells of any columns of the user's own."""

    correction: Correction
    others: dict[str, str] = field(default_factory=dict)


def read_corrections(path: PathLike) -> list[Correction]:
    """The edits, in the order in which they apply."""
    return [row.correction for row in read_correction_rows(path)]


def read_correction_rows(path: PathLike) -> list[CorrectionRow]:
    """All that the file holds. Every faulty row is refused at once."""
    if Path(path).is_file() and not Path(path).read_bytes().strip():
        return []
    grid = read_grid(path, COLUMNS)
    problems: list[str] = []
    action, mz = grid.require("action"), grid.require(*coordinates.MZ_HEADINGS)
    times, places = _time_columns(grid), {name: grid.find(name, f"{name}s") for name in _TEXTS}
    numbers = {"mz": grid.numbers(mz, problems)}
    for name in _TIMES:
        column, seconds = times.get(name, (None, 1))
        values = [math.nan] * len(grid) if column is None else grid.numbers(column, problems)
        numbers[name] = [value * seconds for value in values]
    grid.refuse(problems)
    used = {action, mz, *places.values(), *(column for column, _ in times.values())}
    rows = []
    for index in range(len(grid)):
        cells = grid.cells(index)
        text = {name: "" if place is None else cells[place] for name, place in places.items()}
        text["polarity"] = _POLARITIES.get(text["polarity"].lower(), text["polarity"].lower())
        fields: dict[str, Any] = {name: column[index] for name, column in numbers.items()}
        fields |= text
        correction = Correction(cells[action].lower(), **fields, row=grid.records[index][0])
        if fault := correction.fault():
            problems.append(f"{grid.place(index)}: {fault}.")
        others = {name: cells[i] for i, name in enumerate(grid.header) if i not in used and name}
        rows.append(CorrectionRow(correction, others))
    grid.refuse(problems)
    return rows


def _time_columns(grid: Grid) -> dict[str, tuple[int, float]]:
    """Each time's column, and the seconds in its unit. `rt (min)` is not `rt_min`."""
    headings = [coordinates.without_bracketed_unit(name) for name in grid.header]
    found: dict[str, tuple[int, str | None]] = {}
    for name, spellings in _TIME_HEADINGS.items():
        columns = [i for i, (heading, _) in enumerate(headings) if heading in spellings]
        if len(columns) > 1:
            twins = listed(grid.header[i] for i in columns)
            raise InputError(f"{grid.source} has more than one column for {name}: {twins}.")
        if columns:
            found[name] = columns[0], headings[columns[0]][1]
    if {"minutes", None} <= {unit for _, unit in found.values()}:
        raise InputError(
            f"{grid.source} has times in minutes, and others with no unit. Write (min) or (s) "
            "after the heading of each."
        )
    return {n: (i, coordinates.SECONDS_IN[unit or "seconds"]) for n, (i, unit) in found.items()}


def unknown_samples(
    corrections: Sequence[Correction], samples: Collection[str], source: str
) -> list[str]:
    """A message for each edit of a sample that the study lacks."""
    return [
        f"{source}: row {edit.row} names the sample {edit.sample!r}, which the sheet lacks."
        for edit in corrections
        if edit.sample and edit.sample not in samples
    ]


def corrections_text(rows: Sequence[CorrectionRow]) -> str:
    """The file as peaksift writes it: comma-separated, with times in seconds."""
    others = list(dict.fromkeys(name for row in rows for name in row.others))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*COLUMNS, *map(as_text, others)])
    for row in rows:
        cells = [getattr(row.correction, name) for name in COLUMNS]
        writer.writerow(map(_cell, [*cells, *(row.others.get(name, "") for name in others)]))
    return text.getvalue()


def _cell(value: str | float) -> str:
    if isinstance(value, str):
        return as_text(value)
    return "" if math.isnan(value) else f"{value:.12g}"
