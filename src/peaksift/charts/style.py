"""The look of every figure: Vega-Lite's configuration, and the axes that suit a chart's values."""

import math
from typing import Any

import numpy as np
import pandas as pd

from peaksift.charts.palette import BLACK, BLUE, SERIES

Spec = dict[str, Any]

WIDTH, HEIGHT = 380, 250

CONFIG = {
    "aria": False,  # its descriptions put titles, which may be a user's text, into expressions
    "font": "Helvetica, Arial, sans-serif",
    "background": "white",
    "view": {"stroke": None},
    "title": {"anchor": "start", "frame": "group", "fontSize": 13, "subtitleColor": "#555"},
    "axis": {
        "gridColor": "#ececec",
        "labelFontSize": 11,
        "labelLimit": 220,
        "labelOverlap": True,
        "labelPadding": 4,
        "labelSeparation": 2,
        "titleFontSize": 12,
        "titleFontWeight": "normal",
    },
    "axisYQuantitative": {"labelFlush": True},  # or a top label lifts its panel's title
    "legend": {"labelFontSize": 11, "labelLimit": 170, "symbolOpacity": 1, "symbolSize": 80},
    "concat": {"spacing": 24},
    "range": {"category": list(SERIES)},
    "mark": {"color": BLUE},
    "circle": {"size": 36, "opacity": 1},
    "line": {"strokeWidth": 1.5, "strokeJoin": "round", "order": False},  # joins rows as they come
    "rule": {"color": BLUE, "strokeWidth": 1.5},
    "text": {"color": BLACK, "fontSize": 11},
    "boxplot": {"median": {"color": "black"}, "rule": {"color": "#555"}, "outliers": {"size": 10}},
}

_LETTER_PIXELS = 6.5
_PIXELS_PER_TICK = 50
_TICK_LABEL = (
    "datum.value != 0 && (abs(datum.value) >= {} || abs(datum.value) < 1e-3)"
    " ? replace(format(datum.value, '.3~e'), '+', '') : format(datum.value, '.7~r')"
)


def name_axis(values: pd.Series, scale: Spec, pixels: float, slant: bool) -> tuple[Spec, Spec]:
    """The scale and axis of names: in their order of appearance, and slanted where crowded."""
    names = scale.get("domain", values.drop_duplicates().tolist())
    widest = max((len(str(name)) for name in names), default=0) * _LETTER_PIXELS
    crowded = slant and widest * len(names) > pixels
    return {"domain": names} if names else {}, {"labelAngle": -40 if crowded else 0, "ticks": False}


def number_axis(values: pd.Series, scale: Spec, pixels: float, bars: bool) -> tuple[Spec, Spec]:
    """The scale and axis of numbers. Large ones are powers of ten; whole ones get whole ticks."""
    numbers = values.to_numpy(float, na_value=np.nan)
    numbers = numbers[np.isfinite(numbers)]
    seen = (numbers.min(), numbers.max()) if len(numbers) else (0, 1)
    limits = scale.get("domain")
    low, high = sorted(limits) if isinstance(limits, list) else seen
    log = scale.get("type") == "log"
    if limits is not None:
        extent: Spec = {"nice": False, "zero": False}
    elif (bars or (len(numbers) and low == 0)) and not log:
        extent = {"nice": True, "zero": True}
    else:
        extent = {"nice": False, "zero": False, "padding": 8}
    powers_from = 1e3 if max(-low, high) >= 1e5 else 1e6  # one style on an axis
    ticks = min(10, max(2, int(pixels // _PIXELS_PER_TICK)))
    axis: Spec = {"labelExpr": _TICK_LABEL.format(powers_from), "tickCount": ticks}
    if log and high > 100 * low > 0:
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        axis["values"] = [10.0**power for power in powers]
    if values.dtype.kind in "iu":
        span = high - (min(low, 0) if bars else low)
        axis |= {"tickMinStep": 1, "tickCount": int(min(ticks, max(1, span)))}
    return extent, axis
