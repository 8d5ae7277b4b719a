"""A file of internal standards: a list with m/z and times, or their areas in each run."""

from collections.abc import Sequence

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.errors import InputError
from peaksift.core.features import Areas
from peaksift.core.known import Known
from peaksift.core.samples import Sample
from peaksift.io.atomic import PathLike
from peaksift.io.compound_lists.known import read_known
from peaksift.io.delimited.grid import Grid, listed, read_grid
from peaksift.io.delimited.matrix import read_matrix
from peaksift.io.feature_tables import coordinates
from peaksift.io.sample_sheet.matching import match_samples

_NAMES = ("IS name", "standard", "internal standard", "name", "compound", "precursor ion name")
_RUNS = ("sample", "sample name", "filename", "file", "replicate name", "replicate", "run")
_AREAS = ("area", "peak area", "total area")


def read_standards(path: PathLike, samples: Sequence[Sample]) -> Areas | tuple[Known, ...]:
    """The standards' areas in the sheet's injections, or else the list.

    Areas may have a column a run, a column a standard, or a row for each standard in each run.
    """
    grid = read_grid(path, (*_NAMES, *_RUNS, *_AREAS, *coordinates.EXPECTED))
    run, area = grid.find(*_RUNS), grid.find(*_AREAS)
    if run is not None and area is not None:
        names, runs, values = _long(grid, run, area)
    elif columns := _sample_columns(grid, samples):
        names, runs = grid.texts(grid.find(*_NAMES) or 0), [grid.header[i] for i in columns]
        values = read_matrix(grid, columns)
    elif coordinates.mz_axis(grid).centre is not None:
        return read_known(path)
    elif run is not None:
        columns = [i for i, name in enumerate(grid.header) if name and i != run]
        names, runs = [grid.header[i] for i in columns], grid.texts(run)
        values = read_matrix(grid, columns).T
    else:
        raise InputError(
            f"{path} must give internal standards by name, m/z and time, or their areas under the "
            f"samples' names. Its columns are {listed(grid.header)}."
        )
    return _in_sheet_order(grid.source, names, runs, values, samples)


def _sample_columns(grid: Grid, samples: Sequence[Sample]) -> list[int]:
    """The columns of areas. A list has none, though a sample be called `RT` or `name`."""
    columns = set(match_samples(samples, [(name,) for name in grid.header]).values())
    places = coordinates.mz_axis(grid).columns + coordinates.time_axis(grid).columns
    return [] if columns <= {grid.find(*_NAMES), *places} else sorted(columns)


def _long(grid: Grid, run: int, area: int) -> tuple[list[str], list[str], Floats]:
    cells = list(zip(grid.texts(grid.require(*_NAMES)), grid.texts(run), strict=True))
    areas: dict[tuple[str, str], float] = {}
    for row, (cell, value) in enumerate(zip(cells, grid.numbers(area), strict=True)):
        if cell in areas:
            grid.refuse([f"{grid.place(row)} gives {cell[0]!r} in {cell[1]!r} a second time."])
        areas[cell] = value
    names, runs = (list(dict.fromkeys(cell[part] for cell in cells)) for part in (0, 1))
    return names, runs, np.array([[areas.get((n, r), np.nan) for r in runs] for n in names])


def _in_sheet_order(
    source: str, names: list[str], runs: list[str], values: Floats, samples: Sequence[Sample]
) -> Areas:
    if not names or not all(names) or len(set(names)) < len(names):
        raise InputError(f"{source} must name each of its internal standards, and only once.")
    pairs = match_samples(samples, [(run,) for run in runs])
    needed = [(i, s.name) for i, s in enumerate(samples) if s.type in ("sample", "qc")]
    if lacking := [name for index, name in needed if index not in pairs]:
        raise InputError(f"{source} has no areas, or more than one set, for {listed(lacking)}.")
    ordered = np.full((len(names), len(samples)), np.nan)
    ordered[:, list(pairs)] = values[:, list(pairs.values())]
    return Areas(tuple(names), tuple(sample.name for sample in samples), ordered, ordered > 0)
