"""A list of known compounds: name, m/z and time."""

import math

from peaksift.core.errors import InputError
from peaksift.core.known import Known
from peaksift.core.notes import warn
from peaksift.io.atomic import PathLike
from peaksift.io.delimited.grid import Grid, listed, read_grid
from peaksift.io.feature_tables import coordinates

_NAMES = ("name", "compound", "compound name", "metabolite", "metabolite name", "standard", "id")


def read_known(path: PathLike) -> tuple[Known, ...]:
    """Read the list. Times are seconds, unless their heading says minutes: `rt (min)`."""
    grid = read_grid(path, (*_NAMES, *coordinates.EXPECTED))
    name_column, mz_column = grid.require(*_NAMES), grid.require(*coordinates.MZ_HEADINGS)
    problems: list[str] = []
    names, masses = grid.texts(name_column), grid.numbers(mz_column, problems)
    if not problems:
        problems += [
            f"{grid.place(row, mz_column)} needs a number above 0."
            for row, mz in enumerate(masses)
            if not mz > 0
        ]
    problems += [f"{grid.place(i, name_column)} is empty." for i, n in enumerate(names) if not n]
    times = _seconds(grid, problems)
    grid.refuse(problems)
    if not names:
        raise InputError(f"{path} lists no compounds under its header.")
    return tuple(map(Known, names, masses, times))


def _seconds(grid: Grid, problems: list[str]) -> list[float]:
    axis = coordinates.time_axis(grid)
    if axis.centre is None:
        warn(
            f"{grid.source} has no column of times, so its compounds are matched by m/z alone.",
            f"Its columns are {listed(grid.header)}; head the times `rt (s)` or `rt (min)`.",
        )
        return [math.nan] * len(grid)
    times = grid.numbers(axis.centre, problems)
    latest = max((time for time in times if not math.isnan(time)), default=math.inf)
    if axis.unit is None and latest < coordinates.LONGEST_RUN_MINUTES:
        warn(
            f"The times of {grid.source} end at {latest:g}, and were read as seconds.",
            "If they are minutes, head their column `rt (min)`.",
        )
    return [time * coordinates.SECONDS_IN[axis.unit or "seconds"] for time in times]
