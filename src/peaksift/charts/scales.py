"""Vega-Lite's axes and colour scales."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from peaksift.charts.chart import Axis
from peaksift.charts.marks import Spec
from peaksift.charts.palette import SERIES
from peaksift.charts.rows import is_text

_LETTER_PIXELS = 6.5
_TICK_LABEL = (
    "datum.value != 0 && (abs(datum.value) >= {} || abs(datum.value) < 1e-3)"
    " ? replace(format(datum.value, '.3~e'), '+', '') : format(datum.value, '.7~r')"
)


def position(channel: str, axis: Axis, columns: Sequence[np.ndarray], pixels: int) -> Spec:
    """The encoding of `x` or `y` that suits all the layers' `columns` on it."""
    if axis.categories is not None or any(map(is_text, columns)):
        kind = "nominal"
        scale, guide = _categorical(channel, axis, columns, pixels)
    else:
        kind = "quantitative"
        scale, guide = _numeric(axis, np.concatenate([[], *columns]), pixels)
    drawn = None if axis.hidden else {"title": axis.label or None} | guide
    return {"field": channel, "type": kind, "scale": scale, "axis": drawn}


def _categorical(
    channel: str, axis: Axis, columns: Sequence[np.ndarray], pixels: int
) -> tuple[Spec, Spec]:
    seen = (name for column in columns for name in column.tolist())
    names = list(dict.fromkeys(seen if axis.categories is None else axis.categories))
    widest = max((len(str(name)) for name in names), default=0) * _LETTER_PIXELS
    crowded = channel == "x" and widest * len(names) > pixels
    return {"domain": names}, {"labelAngle": -40 if crowded else 0, "ticks": False}


def _numeric(axis: Axis, values: np.ndarray, pixels: int) -> tuple[Spec, Spec]:
    scale: Spec = {"type": "log" if axis.log else "linear", "nice": False}
    powers_from = 1e3 if np.abs(values).max(initial=0) >= 1e5 else 1e6  # one style on an axis
    ticks = min(10, max(2, pixels // 50))
    guide: Spec = {"labelExpr": _TICK_LABEL.format(powers_from), "tickCount": ticks}
    if axis.limits is not None:
        scale |= {"domain": [float(limit) for limit in axis.limits], "zero": False}
    elif len(values) and values.min() == 0 and not axis.log:
        scale |= {"nice": True, "zero": True}
    else:
        scale |= {"zero": False, "padding": 8}
    if axis.log and len(values) and values.max() > 100 * values.min():
        low, high = axis.limits or (values.min(), values.max())
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        guide["values"] = [10.0**power for power in powers]
    if axis.integer:
        low, high = axis.limits or (values.min(initial=0), values.max(initial=1))
        guide |= {"tickMinStep": 1, "tickCount": int(min(ticks, max(1, high - low)))}
    return scale, guide


def color_scale(names: Iterable[str], fixed: Mapping[str, str]) -> Spec:
    """The names in use: those with a fixed colour first, the others in the colours left over."""
    used = dict.fromkeys(names)
    colors = {name: color for name, color in fixed.items() if name in used}
    spare = [color for color in SERIES if color not in fixed.values()] or list(SERIES)
    others = [name for name in used if name not in fixed]
    colors |= {name: spare[index % len(spare)] for index, name in enumerate(others)}
    return {"domain": list(colors), "range": list(colors.values())}
