"""The sample sheet. Read while the Snakefile is parsed, so it imports nothing heavy."""

import math
import os
import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.core.notes import note, warn
from peaksift.core.samples import Sample
from peaksift.io.atomic import PathLike
from peaksift.io.delimited.grid import Grid, listed, read_grid
from peaksift.io.raw.names import is_run
from peaksift.io.sample_sheet.columns import EXPECTED, HEADINGS, find_columns, is_sequence
from peaksift.io.sample_sheet.folder import guess_samples, read_folder
from peaksift.io.sample_sheet.isa import complete_isa
from peaksift.io.sample_sheet.matching import FILE_NAME
from peaksift.io.sample_sheet.pairs import join_rows
from peaksift.io.sample_sheet.run_files import RunFinder, run_name
from peaksift.io.sample_sheet.values import read_batches, read_groups, read_types, read_volumes
from peaksift.io.sample_table import NEGATIVE_COLUMNS

_TAKEN_NAME = "feature"
_TAKEN = f"{_TAKEN_NAME!r} heads the results' first column. Rename it."


def read_sheet(path_or_folder: PathLike, need_files: bool) -> tuple[Sample, ...]:
    """The samples of a sheet, of a folder of runs or of one run. Files come back absolute.

    Without `need_files` no run is looked for. All problems are reported in one `InputError`.
    """
    path = Path(os.path.abspath(path_or_folder))
    if path.is_dir() or (is_run(path.name) and path.is_file()):
        samples = read_folder(path) if path.is_dir() else (Sample(run_name(path.name), path),)
        for sample in samples:
            if sample.name == _TAKEN_NAME:
                raise InputError(f"{sample.file}: {_TAKEN}")
        return samples
    grid = complete_isa(read_grid(path_or_folder, EXPECTED), path, need_files)
    if not len(grid):
        raise InputError(f"{grid.source} lists no samples under its header.")
    columns = find_columns(grid)
    if "file" not in columns and "sample" not in columns:
        raise InputError(
            f"{grid.source} needs a column {'file' if need_files else 'sample'!r} with an entry "
            f"for each sample. Its columns are {listed(grid.header)}."
        )
    return _samples(grid, columns, RunFinder(path.parent) if need_files else None)


def findable_files(path: PathLike) -> list[Path]:
    """The runs that a sheet names and that exist, however faulty the rest of it is."""
    sheet, found = Path(os.path.abspath(path)), []
    with warnings.catch_warnings(action="ignore"), suppress(InputError):
        if sheet.is_dir():
            return [file for sample in guess_samples(sheet) for file in sample.files]
        grid = complete_isa(read_grid(sheet, EXPECTED), sheet, need_files=True)
        columns = find_columns(grid)
        if "file" in columns or "sample" in columns:
            found = _files(grid, columns, RunFinder(sheet.parent), [])
    return [file for file in dict.fromkeys(found) if file]


def _samples(grid: Grid, columns: dict[str, int], finder: RunFinder | None) -> tuple[Sample, ...]:
    problems: list[str] = []
    rows = range(len(grid))
    files: list[Path | None] = [None] * len(grid)
    if finder is not None:
        files = _files(grid, columns, finder, problems)
    names = _names(grid, columns, files, problems)
    types = read_types(grid, columns, names, problems)
    groups, batches, volumes = [""] * len(grid), ["1"] * len(grid), [1.0] * len(grid)
    orders = [row + 1.0 if is_sequence(grid) else math.nan for row in rows]
    if "group" in columns:
        groups = read_groups(grid, columns["group"], types, problems)
    if "batch" in columns:
        batches = read_batches(grid, columns["batch"], problems)
    if "order" in columns:
        orders = grid.numbers(columns["order"], problems)
    if "volume" in columns:
        volumes = read_volumes(grid, columns["volume"], types, problems)
    extras = _extras(grid, columns)
    if finder is None and "file" in columns:
        extras[FILE_NAME] = grid.texts(columns["file"])
    samples = [
        Sample(
            names[row],
            files[row],
            types[row],
            groups[row] or None,
            batches[row],
            None if math.isnan(orders[row]) else orders[row],
            volumes[row],
            {heading: cells[row] for heading, cells in extras.items()},
        )
        for row in rows
    ]
    named = columns["sample"] if "sample" in columns else columns["file"]
    samples = join_rows(samples, [grid.place(row, named) for row in rows], problems)
    samples = [_with_negative_columns(sample, finder, problems) for sample in samples]
    grid.refuse(problems)
    return tuple(samples)


def _with_negative_columns(sample: Sample, finder: RunFinder | None, problems: list[str]) -> Sample:
    """A row of the results' own `samples.csv`, which has the negative run in further columns."""
    extra = dict(sample.extra)
    if not extra.keys() >= set(NEGATIVE_COLUMNS):
        return sample
    file, batch, order = map(extra.pop, NEGATIVE_COLUMNS)
    sample = replace(sample, extra=extra)
    if not (finder and file):
        return sample
    try:
        place = float(order) if order else None
        found = finder.find(file)
    except (LookupError, ValueError) as error:
        problems.append(f"the negative run of {sample.name!r}: {error}")
        return sample
    return replace(sample, negative_file=found, negative_batch=batch or None, negative_order=place)


def _files(
    grid: Grid, columns: dict[str, int], finder: RunFinder, problems: list[str]
) -> list[Path | None]:
    """Each row's run. A sheet with no column of files names them by its samples."""
    column = columns["file"] if "file" in columns else columns["sample"]
    files: list[Path | None] = [None] * len(grid)
    first: dict[Path, int] = {}
    repeats = []
    cells = grid.texts(column)
    for row, cell in enumerate(cells):
        if not cell:
            problems.append(f"{grid.place(row, column)} is empty.")
            continue
        try:
            files[row] = file = finder.find(cell)
        except LookupError as error:
            problems.append(f"{grid.place(row, column)}: {error}")
            continue
        if cell != cells[first.setdefault(file, row)] and finder.relocated:
            problems.append(
                f"{grid.place(row, column)}: {cell!r} and {cells[first[file]]!r} both lead to "
                f"{file}. Write each path from the sheet's folder."
            )
        elif first[file] != row:
            repeats.append(f"{file.name} ({grid.place(first[file])} and {grid.place(row)})")
    if "file" not in columns and not any(files):
        problems[:] = [f"no column 'file' names the runs. The columns are {listed(grid.header)}."]
    for cell, file in list(finder.relocated.items())[:1]:
        note(
            f"{len(finder.relocated)} files of {grid.source} were found by name in another folder: "
            f"{cell} is {file}."
        )
    if repeats:
        warn(
            f"{grid.source} lists a file more than once: {listed(repeats, 4)}.",
            "One injection then counts as several samples. Check the file names.",
        )
    return files


def _names(
    grid: Grid, columns: dict[str, int], files: list[Path | None], problems: list[str]
) -> list[str]:
    empty = [""] * len(grid)
    names = grid.texts(columns["sample"]) if "sample" in columns else empty.copy()
    written = grid.texts(columns["file"]) if "file" in columns else empty
    column = columns["sample"] if "sample" in columns else columns["file"]
    for row, file in enumerate(files):
        name = names[row] = names[row] or run_name(file.name if file else written[row])
        place = grid.place(row, column)
        if not name and f"{place} is empty." not in problems:
            problems.append(f"{place} is empty.")
        elif name == _TAKEN_NAME:
            problems.append(f"{place}: {_TAKEN}")
        elif "\n" in name:
            problems.append(f"{place}: the name {name!r} holds a line break.")
    return names


def _extras(grid: Grid, columns: dict[str, int]) -> dict[str, list[str]]:
    """The other columns. One that serves as the group also stays under its own heading."""
    used = {column for role, column in columns.items() if role != "group"}
    extras: dict[str, list[str]] = {}
    for column, heading in enumerate(grid.header):
        if heading and column not in used and grid.keys[column] not in HEADINGS:
            name, copy = heading, 1
            while name in extras:
                copy += 1
                name = f"{heading} {copy}"
            extras[name] = _with_decimal_points(grid, column)
    return extras


def _with_decimal_points(grid: Grid, column: int) -> list[str]:
    """The column's text or, if it is numbers with commas, these numbers in their plain form."""
    cells = grid.texts(column)
    if not any("," in cell for cell in cells):
        return cells
    problems: list[str] = []
    values = grid.numbers(column, problems)
    return cells if problems else ["" if math.isnan(value) else f"{value:.15g}" for value in values]
