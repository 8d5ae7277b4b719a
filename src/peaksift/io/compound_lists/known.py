"""A list of known compounds: name, m/z or formula and adduct, and time."""

import math

from peaksift.core.errors import InputError
from peaksift.core.formula import ion_mz
from peaksift.core.known import Known
from peaksift.core.notes import warn
from peaksift.io.atomic import PathLike
from peaksift.io.delimited.grid import Grid, listed, read_grid
from peaksift.io.delimited.rows import key
from peaksift.io.feature_tables import coordinates

_NAMES = ("name", "compound", "compound name", "metabolite", "metabolite name", "standard", "id")
_FORMULAS = ("formula", "molecular formula", "chemical formula", "sum formula")
_ADDUCTS = ("adduct", "ion", "ion type", "precursor type", "precursor adduct")
_STANDARD_COLUMNS = ("internal standard", "is", "istd")
_STANDARD_WORDS = frozenset(map(key, _STANDARD_COLUMNS))
_YES, _NO = ("yes", "y", "true", "x", "1"), ("no", "n", "false", "0", "")
_POLARITIES = {"positive": ("positive", "pos", "+"), "negative": ("negative", "neg", "-")}


def read_known(path: PathLike) -> tuple[Known, ...]:
    """Read the list. Times are seconds, unless their heading says minutes: `rt (min)`."""
    grid = read_grid(path, (*_NAMES, *_FORMULAS, *coordinates.EXPECTED))
    name_column = grid.require(*_NAMES)
    problems: list[str] = []
    names, masses = grid.texts(name_column), _masses(grid, problems)
    problems += [f"{grid.place(i, name_column)} is empty." for i, n in enumerate(names) if not n]
    times = _seconds(grid, problems)
    grid.refuse(problems)
    if not names:
        raise InputError(f"{path} lists no compounds under its header.")
    return tuple(map(Known, names, masses, times, _polarities(grid), _internal_standards(grid)))


def _cells(grid: Grid, *headings: str) -> list[str]:
    column = grid.find(*headings)
    return [""] * len(grid) if column is None else grid.texts(column)


def _masses(grid: Grid, problems: list[str]) -> list[float]:
    """Each ion's m/z: as it is given, or else that of its formula and adduct."""
    column = grid.find(*coordinates.MZ_HEADINGS)
    if column is None and grid.find(*_FORMULAS) is None:
        grid.require(*coordinates.MZ_HEADINGS)
    masses = [math.nan] * len(grid) if column is None else grid.numbers(column, problems)
    if problems:
        return masses
    ions = zip(_cells(grid, *_FORMULAS), _cells(grid, *_ADDUCTS), strict=True)
    for row, (formula, adduct) in enumerate(ions):
        if math.isnan(masses[row]) and formula and adduct:
            try:
                masses[row] = ion_mz(formula, adduct)
            except InputError as error:
                problems.append(f"{grid.place(row)}: {error}")
        elif math.isnan(masses[row]) and formula:
            problems.append(f"{grid.place(row)} needs an adduct, such as [M+H]+, or an m/z.")
        elif not masses[row] > 0:
            problems.append(f"{grid.place(row, column)} needs a number above 0.")
    return masses


def _polarities(grid: Grid) -> list[str]:
    """From a column of its own, or else from the sign that ends the adduct."""
    stated = zip(_cells(grid, "polarity", "ion mode"), _cells(grid, *_ADDUCTS), strict=True)
    words = [cell.lower() or adduct.replace("\N{MINUS SIGN}", "-")[-1:] for cell, adduct in stated]
    return [next((name for name, own in _POLARITIES.items() if word in own), "") for word in words]


def _internal_standards(grid: Grid) -> list[bool]:
    """Marked by a yes under `internal standard`, or by those words under `type`.

    A column of that heading that holds anything else names each compound's standard.
    """
    marks = [cell.lower() for cell in _cells(grid, *_STANDARD_COLUMNS)]
    kinds = map(key, _cells(grid, "type", "role"))
    are_marks = set(marks) <= {*_YES, *_NO}
    return [
        (are_marks and mark in _YES) or kind in _STANDARD_WORDS
        for mark, kind in zip(marks, kinds, strict=True)
    ]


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
