"""Another tool's features, as boxes to measure in the runs."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.core.errors import InputError
from peaksift.core.features import FeatureBounds
from peaksift.core.notes import note, warn
from peaksift.core.samples import Sample
from peaksift.io.atomic import PathLike
from peaksift.io.delimited.grid import listed
from peaksift.io.feature_tables.coordinates import SECONDS_IN
from peaksift.io.feature_tables.feature_table import read_feature_table
from peaksift.io.feature_tables.imported import FeatureTable, ImportedPeaks

_MARGIN = 0.05  # of the runs' length, for the other tool's alignment
_MOST_OUTSIDE = 0.25


def read_boxes(
    path: PathLike, samples: Sequence[Sample], run_seconds: tuple[float, float], time_unit: str
) -> tuple[FeatureBounds, ImportedPeaks | None]:
    """The table's features and, if it lists them, its peaks, whose `sample` indexes `samples`.

    `run_seconds` is the first and last time of any run. Bounds that are not given are NaN.
    """
    table = read_placed_features(path, samples, time_unit)
    if len(table.boxes):
        _check_times(table, run_seconds, insisted=time_unit != "auto")
    boxes = table.boxes
    if table.spans_apexes:
        note(
            f"The bounds in {table.source} are XCMS's, which span a feature's apexes and not its "
            "peaks. The peaks' bounds are found in the runs."
        )
    mz = _usable(boxes.mz_min, boxes.mz_max, table.spans_apexes)
    rt = _usable(boxes.rt_min, boxes.rt_max, table.spans_apexes)
    return replace(boxes, mz_min=mz[0], mz_max=mz[1], rt_min=rt[0], rt_max=rt[1]), table.peaks


def read_placed_features(path: PathLike, samples: Sequence[Sample], time_unit: str) -> FeatureTable:
    """The table without its values; refused unless each feature has an m/z and a time."""
    table = read_feature_table(path, samples, time_unit, need_values=False)
    _check_positions(table)
    return table


def _usable(low: Floats, high: Floats, spans_apexes: bool) -> tuple[Floats, Floats]:
    """Bounds that enclose nothing are as good as none."""
    known = (high > low) & (not spans_apexes)
    return np.where(known, low, np.nan), np.where(known, high, np.nan)


def _check_positions(table: FeatureTable) -> None:
    boxes = table.boxes
    for what, heading, valid in (("m/z", "mz", boxes.mz > 0), ("time", "rt", ~np.isnan(boxes.rt))):
        if len(boxes) and not valid.any():
            raise InputError(
                f"{table.source} gives no {what} for its features, so they cannot be found in the "
                f"runs. Add a column {heading!r}."
            )
        if not valid.all():
            raise InputError(f"{table.source} gives no {what} for {_named(boxes, ~valid)}.")


def _check_times(table: FeatureTable, run_seconds: tuple[float, float], insisted: bool) -> None:
    times, unit = table.boxes.rt, table.time_unit
    written = times / SECONDS_IN[unit]
    other = "minutes" if unit == "seconds" else "seconds"
    outside = _outside(times, run_seconds)
    other_fits = _outside(written * SECONDS_IN[other], run_seconds).mean() <= _MOST_OUTSIDE
    # Minutes read as seconds can lie within the runs, but then crowd their first sixtieth.
    doubtful = outside.mean() > _MOST_OUTSIDE or (unit == "seconds" and other_fits)
    if outside.all() or (doubtful and not insisted):
        advice = "Check that the table belongs to these runs."
        if other_fits:
            advice = f"They would fit as {other}: if that is so, set table.time_unit={other}."
        elif not outside.all():
            advice += f" If it does, set table.time_unit={unit}."
        raise InputError(
            f"The times in {table.source} do not fit the runs. Read as {unit}, they go from "
            f"{written.min():.4g} to {written.max():.4g} {unit}; the runs go from "
            f"{run_seconds[0]:.0f} to {run_seconds[1]:.0f} seconds "
            f"({run_seconds[0] / 60:.1f} to {run_seconds[1] / 60:.1f} minutes). {advice}"
        )
    if outside.any():
        warn(
            f"{outside.sum()} features of {table.source}, their times read as {unit}, lie outside "
            f"the runs and cannot be measured: {_named(table.boxes, outside)}.",
            "Check that the table belongs to these runs.",
        )


def _outside(times: Floats, run_seconds: tuple[float, float]) -> Flags:
    margin = _MARGIN * (run_seconds[1] - run_seconds[0])
    return (times < run_seconds[0] - margin) | (times > run_seconds[1] + margin)


def _named(boxes: FeatureBounds, chosen: Flags) -> str:
    return listed(boxes.ids[row] for row in np.flatnonzero(chosen))
