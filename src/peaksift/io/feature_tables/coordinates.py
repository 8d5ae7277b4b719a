"""The columns that hold m/z and time, and the unit that a heading states."""

import re
from dataclasses import dataclass

from peaksift.io.delimited.grid import Grid
from peaksift.io.delimited.rows import key

SECONDS_IN = {"seconds": 1.0, "minutes": 60.0}
LONGEST_RUN_MINUTES = 45  # "seconds" that end before this are more likely minutes

MZ_HEADINGS = (
    *("mz", "mzmed", "row m/z", "average mz", "mean mz", "mz mean", "median mz", "mz median"),
    *("exp_mass_to_charge", "mass to charge", "precursor mz", "mz_cf", "moverz", "m/z (Da)"),
    *("medMz", "observed m/z", "m/z value"),
)
TIME_HEADINGS = (
    *("rt", "rtmed", "rtime", "row retention time", "average rt", "retention time", "mean rt"),
    *("rt mean", "median rt", "rt median", "ret time", "rt_cf", "retention", "time", "tr"),
    "medRt",
)
_UNITS = {
    "seconds": ("s", "sec", "secs", "second", "seconds", "inseconds"),
    "minutes": ("min", "mins", "minute", "minutes", "inminutes"),
}
_MZ_BOUNDS = (
    "mzmin mzmax",
    "minmz maxmz",
    "mzrangemin mzrangemax",
    "mzlow mzhigh",
    "mzstart mzend",
)
_TIME_BOUNDS = (
    *("rtmin rtmax", "minrt maxrt", "rtrangemin rtrangemax", "rtstart rtend", "startrt endrt"),
    *("rtimeleftbase rtimerightbase", "rtleft rtright", "starttime endtime"),
    "retentiontimeinsecondsstart retentiontimeinsecondsend",
)
EXPECTED = (*MZ_HEADINGS, *TIME_HEADINGS, *" ".join(_MZ_BOUNDS + _TIME_BOUNDS).split())


@dataclass(frozen=True)
class CoordinateColumns:
    """The columns of a centre and of its bounds, and the unit if their headings state it."""

    centre: int | None
    bounds: tuple[int, int] | None
    unit: str | None = None

    @property
    def columns(self) -> list[int]:
        """All the columns that the table has."""
        return [column for column in (self.centre, *(self.bounds or ())) if column is not None]


def mz_axis(grid: Grid) -> CoordinateColumns:
    """Where the table has its m/z values."""
    return CoordinateColumns(
        grid.find(*MZ_HEADINGS), _bounds([key(name) for name in grid.header], _MZ_BOUNDS)
    )


def time_axis(grid: Grid) -> CoordinateColumns:
    """Where the table has its times.

    `rt_min` is a bound beside `rt_max`, and the time in minutes without it.
    """
    parts = [without_bracketed_unit(name) for name in grid.header]
    bounds = _bounds([name for name, _ in parts], _TIME_BOUNDS)
    for heading in map(key, TIME_HEADINGS):
        for column, (name, unit) in enumerate(parts):
            if name.startswith(heading) and column not in (bounds or ()):
                suffix = name.removeprefix(heading)
                if not suffix or _unit(suffix):
                    if grid.header.count(grid.header[column]) > 1:
                        grid.find(grid.header[column])  # refuses two that differ
                    return CoordinateColumns(column, bounds, unit or _unit(suffix))
    return CoordinateColumns(None, bounds, parts[bounds[0]][1] if bounds else None)


def _unit(word: str) -> str | None:
    return next((unit for unit, words in _UNITS.items() if word in words), None)


def without_bracketed_unit(heading: str) -> tuple[str, str | None]:
    """A heading's key, and the unit of time that it states in brackets."""
    match = re.fullmatch(r"(.*)[(\[/]([^(\[/]*?)[)\]]?", heading)
    unit = _unit(key(match[2])) if match else None
    return (key(match[1]), unit) if match and unit else (key(heading), None)


def _bounds(keys: list[str], pairs: tuple[str, ...]) -> tuple[int, int] | None:
    for low, high in map(str.split, pairs):
        if low in keys and high in keys:
            return keys.index(low), keys.index(high)
    return None
