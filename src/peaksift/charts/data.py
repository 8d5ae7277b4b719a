"""A chart's table as it enters a page: short, and safe for Vega."""

import math
from typing import Any

import numpy as np
import pandas as pd

_SIGNIFICANT_DIGITS = 7
_JAVASCRIPT_NAMES = {
    *("constructor", "hasOwnProperty", "isPrototypeOf", "propertyIsEnumerable", "toLocaleString"),
    *("toString", "valueOf", "__proto__", "__defineGetter__", "__defineSetter__"),
    *("__lookupGetter__", "__lookupSetter__"),
}


def inline_data(table: pd.DataFrame) -> dict[str, Any]:
    """Vega-Lite's data as CSV, which is a third the size of JSON's rows."""
    cells, types = {}, {}
    for name, column in table.items():
        if column.dtype.kind == "b":
            cells[name], types[name] = column.astype("Int8"), "boolean"
        elif column.dtype.kind in "iuf":
            cells[name], types[name] = _numbers(column), "number"
        else:
            cells[name] = column.map(unreserved) if column.isin(_JAVASCRIPT_NAMES).any() else column
    text = pd.DataFrame(cells).to_csv(index=False, lineterminator="\n")
    return {"values": text, "format": {"type": "csv", "parse": types}}


def _numbers(column: pd.Series) -> pd.Series:
    """Short texts, empty where not finite. pandas' `float_format` takes four times as long."""
    if column.dtype.kind != "f":
        return column
    values = column.to_numpy(float, na_value=np.nan).tolist()
    texts = [f"{v:.{_SIGNIFICANT_DIGITS}g}" if math.isfinite(v) else "" for v in values]
    return pd.Series(texts, column.index, object)


def without_hidden(points: pd.DataFrame, cells: dict[str, float]) -> pd.DataFrame:
    """Of the points that fall in one cell of a grid, only the topmost.

    `cells` has the number of cells along each numeric column; other columns in it, such as the
    one that gives the colour, keep their values apart.
    """
    keys = points[list(cells)].copy()
    for name, count in cells.items():
        if keys[name].dtype.kind in "iuf":
            place = keys[name].mask(keys[name].abs() == np.inf)
            keys[name] = np.floor((place - place.min()) / (place.max() - place.min() or 1) * count)
    return points[~keys.duplicated(keep="last")]


def unreserved(value: Any) -> Any:
    """Vega fails on a text that names a method of every object, so those get an unseen suffix."""
    if isinstance(value, dict):
        return {key: unreserved(item) for key, item in value.items()}
    if isinstance(value, list) and value and isinstance(value[0], str | dict):
        return [unreserved(item) for item in value]
    if isinstance(value, str) and value in _JAVASCRIPT_NAMES:
        return value + "\N{WORD JOINER}"
    return value
