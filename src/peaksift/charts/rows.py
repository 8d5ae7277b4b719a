"""A layer's columns as plain lists."""

import math
from typing import Any

import numpy as np

from peaksift.charts.chart import Chart, Layer

Rows = dict[str, np.ndarray]

_TEXT = ("by", "names", "text")
_COLUMNS = ("x", "y", "x2", "y2", "spread", *_TEXT)
_SIGNIFICANT_DIGITS = 7
_JAVASCRIPT_NAMES = {
    *("constructor", "hasOwnProperty", "isPrototypeOf", "propertyIsEnumerable", "toLocaleString"),
    *("toString", "valueOf", "__proto__", "__defineGetter__", "__defineSetter__"),
    *("__lookupGetter__", "__lookupSetter__"),
}


def is_text(column: np.ndarray) -> bool:
    """Whether a column of `rows_of` holds names rather than numbers."""
    return column.dtype.kind == "U"


def rows_of(layer: Layer, chart: Chart) -> Rows:
    """The layer's columns at one length, without the rows that cannot be placed."""
    given = {name: getattr(layer, name, None) for name in _COLUMNS}
    vectors = {name: _vector(name, column) for name, column in given.items() if column is not None}
    rows = dict(zip(vectors, np.broadcast_arrays(*vectors.values()), strict=True))
    placed = np.ones(len(rows["x"]), dtype=bool)
    for name, column in rows.items():
        if not is_text(column):
            placed &= np.isfinite(column)
            if name[0] in "xy" and getattr(chart, name[0]).log:
                placed &= column > 0
    return {name: column[placed] for name, column in rows.items()}


def _vector(name: str, column: Any) -> np.ndarray:
    values = np.atleast_1d(np.asarray(column))
    text = name in _TEXT or values.dtype.kind == "U"
    if values.dtype == object:
        text = text or any(isinstance(value, str) for value in values)
    return values.astype(str if text else float)


def without_hidden(rows: Rows, chart: Chart, cell_pixels: float) -> Rows:
    """Of the points of one colour in one small square, only the topmost."""
    keys = [np.unique(rows["by"], return_inverse=True)[1]] if "by" in rows else []
    for column, axis, pixels in (
        (rows["x"], chart.x, chart.width),
        (rows["y"], chart.y, chart.height),
    ):
        if is_text(column):
            keys.append(np.unique(column, return_inverse=True)[1])
        else:
            place = np.log(column) if axis.log else column
            span = float(np.ptp(place)) or 1.0
            keys.append(((place - place.min()) / span * pixels / cell_pixels).astype(int))
    from_top = np.unique(np.column_stack(keys)[::-1], axis=0, return_index=True)[1]
    visible = np.sort(len(rows["x"]) - 1 - from_top)
    return {name: column[visible] for name, column in rows.items()}


def plain(column: np.ndarray, digits: int = _SIGNIFICANT_DIGITS) -> list[Any]:
    """The column for JSON: short numbers, and None for those that are not finite."""
    if column.dtype.kind != "f":
        return list(column.tolist())
    return [_short(value, digits) for value in column.tolist()]


def unreserved(value: Any) -> Any:
    """Vega fails on a text that names a method of every object, so those get an unseen suffix."""
    if isinstance(value, dict):
        return {key: unreserved(item) for key, item in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], str | dict):
        return [unreserved(item) for item in value]
    if isinstance(value, str) and value in _JAVASCRIPT_NAMES:
        return value + "\N{WORD JOINER}"
    return value


def _short(value: float, digits: int) -> float | None:
    if not math.isfinite(value):
        return None
    rounded = float(f"{value:.{digits}g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e15 else rounded
