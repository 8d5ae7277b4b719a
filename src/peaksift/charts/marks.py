"""The Vega-Lite mark of each kind of layer."""

from typing import Any

from peaksift.charts import chart

Spec = dict[str, Any]

_BOXPLOT = {
    "type": "boxplot",
    "median": {"color": "black"},
    "rule": {"color": "#555"},
}


def mark_of(layer: chart.Layer) -> Spec:
    """The mark's type and fixed properties."""
    return {"color": layer.color, "opacity": layer.opacity} | _shape(layer)


def _shape(layer: chart.Layer) -> Spec:
    match layer:
        case chart.Points():
            filled = not layer.hollow
            return {"type": "point", "filled": filled, "size": layer.size, "shape": layer.shape}
        case chart.Lines():
            return {
                "type": "line",
                "strokeWidth": layer.width,
                "strokeJoin": "round",
                "strokeDash": [5, 3] if layer.dashed else [],
            }
        case chart.Bars():
            return {"type": "bar"}
        case chart.Rectangles():
            return {"type": "rect", "stroke": "white", "strokeWidth": 0.4}
        case chart.Intervals():
            return {"type": "rule", "strokeWidth": layer.width}
        case chart.Band():
            return {"type": "area"}
        case chart.Boxplots():
            return _BOXPLOT | {"outliers": layer.outliers and {"size": 10}}
        case chart.Labels():
            dx, dy = layer.offset
            return {
                "type": "text",
                "align": layer.align,
                "dx": dx,
                "dy": dy,
                "fontSize": layer.size,
            }
    raise TypeError(f"{type(layer).__name__} cannot be drawn")


def guide_layers(guide: chart.Guide) -> list[Spec]:
    """A guide's line and its label."""
    upright = guide.x is not None
    place = {"x": {"datum": guide.x}} if upright else {"y": {"datum": guide.y}}
    line = {"type": "rule", "color": "#444", "strokeDash": [4, 3], "clip": True}
    label: Spec = {"type": "text", "color": "#444", "text": guide.label}
    if upright:
        label |= {"y": 0, "dx": 4, "dy": 2, "align": "left", "baseline": "top"}
    else:
        label |= {"x": "width", "dx": -2, "dy": -3, "align": "right", "baseline": "bottom"}
    marks = [line, label] if guide.label else [line]
    return [{"data": {"values": [{}]}, "mark": mark, "encoding": place} for mark in marks]
