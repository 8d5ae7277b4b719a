"""A figure as a Vega-Lite specification.

A user's text enters as data, scale domains or titles only: never as a field's name or in an
expression, where Vega would interpret it.
"""

import numpy as np

from peaksift.charts.chart import (
    Bars,
    Boxplots,
    Chart,
    Figure,
    Guide,
    Labels,
    Layer,
    Lines,
    Panels,
    Points,
)
from peaksift.charts.marks import Spec, guide_layers, mark_of
from peaksift.charts.rows import Rows, is_text, plain, rows_of, unreserved, without_hidden
from peaksift.charts.scales import color_scale, position

MANY_ROWS = 4000  # more are drawn on a canvas in a page, and thinned in a file

_OWN_OFFSETS = {"scale": {"xOffset": "independent", "yOffset": "independent"}}

STYLE = {
    "aria": False,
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
    "legend": {
        "labelFontSize": 11,
        "labelLimit": 170,
        "symbolOpacity": 1,
        "symbolSize": 80,
    },
    "concat": {"spacing": 24},
}


def specification(figure: Figure, *, interactive: bool) -> Spec:
    """The figure for a page (tooltips; zooming and panning) or for a file."""
    charts = figure.charts if isinstance(figure, Panels) else [figure]
    drawn = [[(one, rows_of(one, chart)) for one in _layers(chart)] for chart in charts]
    tables = [rows for layers in drawn for _, rows in layers]
    colors = color_scale(
        (name for rows in tables if "by" in rows for name in rows["by"].tolist()),
        {name: color for chart in charts for name, color in chart.colors.items()},
    )
    panels = [
        _panel(chart, layers, colors, f"zoom{index}" if interactive else None)
        for index, (chart, layers) in enumerate(zip(charts, drawn, strict=True))
    ]
    spec = (
        {"concat": panels, "columns": figure.columns, "resolve": _OWN_OFFSETS}
        if isinstance(figure, Panels)
        else panels[0]
    )
    large = sum(len(rows["x"]) for rows in tables) > MANY_ROWS
    return unreserved(spec) | {
        "config": STYLE,
        "usermeta": {"renderer": "canvas" if large else "svg"},
    }


def _layers(chart: Chart) -> list[Layer]:
    layers: list[Layer] = []
    for layer in chart.layers:
        if isinstance(layer, Layer):
            layers.append(layer)
        if isinstance(layer, Lines) and layer.markers:
            layers.append(
                Points(layer.x, layer.y, by=layer.by, color=layer.color, names=layer.names)
            )
    return layers


def _panel(chart: Chart, layers: list[tuple[Layer, Rows]], colors: Spec, zoom: str | None) -> Spec:
    layers = [(layer, rows) for layer, rows in layers if len(rows["x"])]
    guides = [layer for layer in chart.layers if isinstance(layer, Guide)]
    axes = {
        "x": position("x", chart.x, _columns(layers, "x"), chart.width),
        "y": position("y", chart.y, _columns(layers, "y"), chart.height),
    }
    specs = [_layer(layer, rows, chart, axes, colors, zoom is not None) for layer, rows in layers]
    numeric = all(axis["type"] == "quantitative" for axis in axes.values())
    if zoom and specs and numeric and not (chart.x.hidden and chart.y.hidden):
        specs[0]["params"] = [_zoom(zoom)]
    if specs:
        specs += [spec for guide in guides for spec in guide_layers(guide)]
    else:
        specs = [{"data": {"values": [{}]}, "mark": {"type": "text", "text": "Nothing to show"}}]
    title = {"text": chart.title} | ({"subtitle": chart.subtitle} if chart.subtitle else {})
    size = {"width": chart.width, "height": chart.height}
    return {"layer": specs} | size | ({"title": title} if chart.title else {})


def _columns(layers: list[tuple[Layer, Rows]], channel: str) -> list[np.ndarray]:
    columns = [rows[key] for _, rows in layers for key in (channel, channel + "2") if key in rows]
    bars = any(isinstance(layer, Bars) and not is_text(rows[channel]) for layer, rows in layers)
    return [*columns, np.zeros(1)] if bars else columns


def _zoom(name: str) -> Spec:
    drag = "[pointerdown[event.shiftKey], window:pointerup] > window:pointermove!"
    # With Shift, some systems turn the wheel sideways. A pinch arrives as Ctrl and the wheel.
    select = {"type": "interval", "zoom": "wheel![event.ctrlKey]", "translate": drag}
    return {"name": name, "select": select, "bind": "scales"}


def _layer(
    layer: Layer, rows: Rows, chart: Chart, axes: Spec, colors: Spec, interactive: bool
) -> Spec:
    if isinstance(layer, Points) and not interactive and len(rows["x"]) > MANY_ROWS:
        rows = without_hidden(rows, chart, cell_pixels=layer.size**0.5 / 2)
    mark, encoding = mark_of(layer), _encoding(layer, rows, chart, axes, colors)
    if not isinstance(layer, Labels | Points):
        mark["clip"] = True
    if interactive and not isinstance(layer, Boxplots | Labels):
        mark["tooltip"] = {"content": "data"}
    values = {name: plain(column) for name, column in rows.items()}
    titles = {"x_title": chart.x.label, "y_title": chart.y.label}
    return {
        "data": {"values": [values | titles]},
        "transform": [{"flatten": list(values)}],
        "mark": mark,
        "encoding": encoding,
    }


def _encoding(layer: Layer, rows: Rows, chart: Chart, axes: Spec, colors: Spec) -> Spec:
    encoding = {name: dict(axis) for name, axis in axes.items()}
    encoding |= {name: {"field": name} for name in ("x2", "y2", "text") if name in rows}
    if "by" in rows:
        legend = None if chart.legend is None else {"title": chart.legend or None}
        encoding["color"] = {"field": "by", "type": "nominal", "scale": colors, "legend": legend}
    if "spread" in rows:
        band = {"domain": [-1.5, 1.5], "nice": False}
        encoding["xOffset"] = {"field": "spread", "type": "quantitative", "scale": band}
    if isinstance(layer, Lines):
        encoding["order"] = {"value": None}
        if "names" in rows:
            encoding["detail"] = {"field": "names", "type": "nominal"}
    across, along = ("y", "x") if is_text(rows["y"]) else ("x", "y")
    stacked = isinstance(layer, Bars) and layer.stacked
    if isinstance(layer, Bars):
        encoding[along]["stack"] = "zero" if stacked else None
    if isinstance(layer, Bars | Boxplots) and not stacked and _shares_categories(rows, across):
        encoding[f"{across}Offset"] = {"field": "by", "type": "nominal", "sort": None}
    return encoding


def _shares_categories(rows: Rows, across: str) -> bool:
    """Whether some category holds several series."""
    if "by" not in rows:
        return False
    categories = rows[across].tolist()
    return len(set(zip(categories, rows["by"], strict=True))) > len(set(categories))
