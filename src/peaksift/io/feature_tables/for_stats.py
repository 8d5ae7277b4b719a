"""Another tool's table, in the forms that the filters and the statistics read."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from peaksift.core.errors import InputError
from peaksift.core.features import Areas
from peaksift.core.notes import note, warn
from peaksift.io.feature_tables.coordinates import LONGEST_RUN_MINUTES
from peaksift.io.feature_tables.imported import FeatureTable


def ready_for_stats(table: FeatureTable, rt_range: Sequence[float] | None) -> FeatureTable:
    """The features within `rt_range`, with a warning about whatever looks misread."""
    if not len(table.boxes):
        warn(f"{table.source} lists no features.", "Check that the table was saved whole.")
    times = table.boxes.rt[~np.isnan(table.boxes.rt)]
    if len(times) and table.time_unit == "seconds" and times.max() < LONGEST_RUN_MINUTES:
        warn(
            f"The times of {table.source} end at {times.max():g}, and were read as seconds.",
            "If they are minutes, set table.time_unit=minutes.",
        )
    negative = np.argwhere(table.values < 0)
    if len(negative):
        feature, sample = negative[0]
        warn(
            f"{table.source} has {len(negative)} values below zero, the first for feature "
            f"{table.boxes.ids[feature]!r} in {table.samples[sample]!r}.",
            "The filters and normalisation expect areas. If the table is scaled or holds "
            "logarithms, give the areas instead, or set filters.apply=[].",
        )
    return table if rt_range is None else _within(table, *rt_range)


def _within(table: FeatureTable, start: float, end: float) -> FeatureTable:
    if np.isnan(table.boxes.rt).any():
        raise InputError(f"rt_range is set, but {table.source} gives no time for some features.")
    rows = np.flatnonzero((table.boxes.rt >= start) & (table.boxes.rt <= end))
    note(f"{len(rows)} of the {len(table.boxes)} features of {table.source} lie within rt_range.")
    return table.take(rows)


def areas_of(table: FeatureTable) -> Areas:
    """The values. An empty cell is not measured."""
    return Areas(table.boxes.ids, table.samples, table.values, table.detected)


def metrics_of(table: FeatureTable) -> pd.DataFrame:
    """`feature`, then the positions and scores that the table has."""
    order = ("mz", "rt", "mz_min", "mz_max", "rt_min", "rt_max")
    columns = {name: getattr(table.boxes, name) for name in order}
    given = {name: values for name, values in columns.items() if not np.isnan(values).all()}
    scores = dict(table.scores)
    if np.isnan(scores.get("probability", np.nan)).all():
        scores.pop("probability", None)
    return pd.DataFrame({"feature": pd.Series(table.boxes.ids, dtype=str), **given, **scores})
