"""The m/z values and times of a table's rows, checked and in seconds."""

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.io.delimited.grid import Grid
from peaksift.io.feature_tables import coordinates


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
