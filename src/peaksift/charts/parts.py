"""Parts that many Altair charts share.

A user's text may enter a chart as data, a scale's domain or a title. It must never be a column's
name or part of an expression, where Vega would interpret it.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

Figure = alt.TopLevelMixin  # a chart, or several in layers or side by side

_GUIDE_COLOR = "#444"


def color_by(column: pd.Series, colors: Mapping[str, str], legend: str | None = "") -> alt.Color:
    """Colours by a column of names. `legend` is the legend's title, or None for no legend.

    The legend lists the names that occur, in the order of `colors`.
    """
    present = set(column)
    names = [name for name in colors if name in present]
    return alt.Color(
        field=column.name,
        type="nominal",
        scale={"domain": names, "range": [colors[name] for name in names]},
        legend=None if legend is None else {"title": legend or None},
    )


def guide(*, x: float | None = None, y: float | None = None, label: str = "") -> alt.LayerChart:
    """A dashed line across the chart at `x` or at `y`, such as a cut-off."""
    place = alt.XDatum(x) if y is None else alt.YDatum(y)
    base = alt.Chart(alt.InlineData([{}])).encode(place)
    line = base.mark_rule(color=_GUIDE_COLOR, strokeDash=[4, 3], tooltip=False)
    if not label:
        return layered(line)
    corner: dict[str, Any] = (
        {"y": 0, "dx": 4, "dy": 2, "align": "left", "baseline": "top"}
        if y is None
        else {"x": "width", "dx": -2, "dy": -3, "align": "right", "baseline": "bottom"}
    )
    return layered(line, base.mark_text(text=label, color=_GUIDE_COLOR, **corner))


def histogram(
    values: ArrayLike,
    edges: ArrayLike,
    title: str,
    by: ArrayLike | None = None,
    colors: Mapping[str, str] | None = None,
) -> alt.Chart:
    """Counts of features between `edges`, stacked `by` name. Only the counts enter the page."""
    values, edges = np.asarray(values, float), np.asarray(edges, float)
    kinds = np.full(len(values), "") if by is None else np.asarray(by, str)
    names = list(dict.fromkeys(kinds.tolist()))
    counts = np.array([np.histogram(values[kinds == name], edges)[0] for name in names], int)
    counts = counts.reshape(len(names), len(edges) - 1)
    kind, place = np.nonzero(counts)
    tops = counts.cumsum(axis=0)[kind, place]
    bars = pd.DataFrame(
        {
            "count": [f"Count: {count:,}" for count in counts[kind, place]],
            "kind": np.array(names, str)[kind],
            "left": edges[place],
            "right": edges[place + 1],
            "bottom": tops - counts[kind, place],
            "top": tops,
        }
    )
    return (
        alt.Chart(bars)
        .mark_rect(stroke="white", strokeWidth=0.4)
        .encode(
            alt.X("left:Q", title=title, scale={"domain": [edges[0], edges[-1]]}),
            alt.Y("bottom:Q", title="Features"),
            *([color_by(bars["kind"], colors)] if colors else []),
            x2="right",
            y2="top",
        )
    )


def panels(charts: Sequence[Any], columns: int = 3) -> alt.ConcatChart:
    """Charts in a grid, with their own axes and one legend."""
    grid = alt.concat(columns=columns).resolve_scale(xOffset="independent", yOffset="independent")
    grid.concat = list(charts)  # `alt.concat` would copy every chart several times
    return grid


def layered(*charts: Any, **properties: Any) -> alt.LayerChart:
    """As `alt.layer`, without its copies of the charts. None may have a size or parameters."""
    whole = alt.LayerChart(**properties)
    whole.layer = list(charts)
    return whole
