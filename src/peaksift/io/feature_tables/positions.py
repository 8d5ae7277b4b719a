"""The m/z values and times of a table's rows, checked and in seconds."""

import re
from dataclasses import replace

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.notes import note
from peaksift.io.delimited.grid import Grid
from peaksift.io.feature_tables import coordinates
from peaksift.io.feature_tables.imported import FeatureTable

_MZ, _TIME = r"(?P<mz>[1-9]\d+\.\d{2,})", r"(?P<rt>\d+(?:\.\d+)?)"
_ID_FORMS = [
    re.compile(form)
    for form in (
        rf"X?{_MZ}(?:__?|[/@]){_TIME}",  # R puts an X before a digit
        rf"X?{_TIME}(?:__?|[/@]){_MZ}(?:m/z)?",
        _MZ,
    )
]


def choose_unit(grid: Grid, setting: str, of_format: str | None) -> str:
    """The unit of the times, as the setting, a heading or the format states it; else seconds."""
    stated = setting if setting != "auto" else coordinates.time_axis(grid).unit or of_format
    return stated or "seconds"


def read_positions(grid: Grid, time_unit: str) -> dict[str, Floats]:
    """`mz`, `rt` and their bounds. A centre that is not given lies midway between its bounds."""
    found: dict[str, Floats] = {}
    problems: list[str] = []
    for name, axis, scale in (
        ("mz", coordinates.mz_axis(grid), 1.0),
        ("rt", coordinates.time_axis(grid), coordinates.SECONDS_IN[time_unit]),
    ):
        centre, low, high = (
            np.full(len(grid), np.nan)
            if column is None
            else np.array(grid.numbers(column, problems))
            for column in (axis.centre, *(axis.bounds or (None, None)))
        )
        problems += [
            f"{grid.place(row, axis.columns[-2])}: the lower bound {low[row]:.10g} lies above the "
            f"upper one, {high[row]:.10g}."
            for row in np.flatnonzero(low > high).tolist()
        ]
        centre = np.where(np.isnan(centre), (low + high) / 2, centre)
        found |= {name: centre * scale, f"{name}_min": low * scale, f"{name}_max": high * scale}
    grid.refuse(problems)
    return found


def with_positions_of_ids(table: FeatureTable, setting: str) -> FeatureTable:
    """A table without m/z and times, with those that all its ids hold, as `165.05804_8.59` does.

    Where either number could be the m/z, it is the one with more digits, or else the first.
    """
    ids, source = table.boxes.ids, table.source
    if not np.isnan([table.boxes.mz, table.boxes.rt]).all():
        return table
    readings = [[found for name in ids if (found := form.fullmatch(name))] for form in _ID_FORMS]
    whole = [found for found in readings if found and len(found) == len(ids)]
    if not whole:
        return table
    best = max(whole, key=lambda found: sum(len(one["mz"]) for one in found))
    mz, rt = (
        np.array([float(one.groupdict().get(n, "nan")) for one in best]) for n in ("mz", "rt")
    )
    guess = "minutes" if rt.max() < coordinates.LONGEST_RUN_MINUTES else "seconds"
    unit = guess if setting == "auto" else setting
    time = "" if np.isnan(rt[0]) else f" at {rt[0]:g} {unit}"
    note(
        f"Positions were read from the ids of {source}: {ids[0]!r} is m/z {mz[0]:.10g}{time}.",
        "If that unit is wrong, set table.time_unit." if time and setting == "auto" else "",
    )
    boxes = replace(table.boxes, mz=mz, rt=rt * coordinates.SECONDS_IN[unit])
    return replace(table, boxes=boxes, time_unit=unit)
