"""An Altair chart as the Vega-Lite specification of a page's figure or a file's.

What the chart leaves unsaid is filled in from `style`; what it says is kept.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import altair as alt
import pandas as pd

from peaksift.charts.data import inline_data, unreserved, without_hidden
from peaksift.charts.parts import Figure
from peaksift.charts.style import CONFIG, HEIGHT, WIDTH, Spec, name_axis, number_axis

MANY_ROWS = 4000  # more are drawn on a canvas in a page, and thinned in a file

_POINTS = {"circle", "point", "square"}
_SHIFT_DRAG = "[pointerdown[event.shiftKey], window:pointerup] > window:pointermove!"
# With Shift, some systems turn the wheel sideways. A pinch arrives as Ctrl and the wheel.
_ZOOM = {"type": "interval", "zoom": "wheel![event.ctrlKey]", "translate": _SHIFT_DRAG}


@dataclass(frozen=True)
class _Layer:
    """A specification of one mark, with the table and encoding that it has or inherits."""

    spec: Spec
    table: pd.DataFrame
    encoding: Spec

    @property
    def mark(self) -> Spec:
        return self.spec["mark"]

    def field(self, channel: str) -> str | None:
        definition = self.encoding.get(channel)
        return definition.get("field") if isinstance(definition, dict) else None


def _by_name(data: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> Spec:
    name = next((key for key, known in tables.items() if known is data), f"table{len(tables)}")
    tables[name] = data
    return {"name": name}


alt.data_transformers.register("peaksift", _by_name)  # type: ignore[arg-type,unused-ignore]


class Draft:
    """What a figure's specifications for a page and for a file have in common.

    Validating against Vega-Lite's schema costs a report half a second, so it is left to tests.
    """

    def __init__(self, figure: Figure, validate: bool = False) -> None:
        self.tables: dict[str, pd.DataFrame] = {}
        self.inlined: dict[str, Spec] = {}
        with alt.data_transformers.enable("peaksift", tables=self.tables):
            self.spec = figure.to_dict(validate=validate)


def specification(figure: Figure | Draft, *, interactive: bool, validate: bool = False) -> Spec:
    """The figure for a page (tooltips; zooming and panning) or for a file."""
    draft = figure if isinstance(figure, Draft) else Draft(figure, validate)
    spec, tables = unreserved(draft.spec), draft.tables  # the first is a copy
    drawn = []
    for index, (panel, data) in enumerate(_panels(spec, {})):
        layers = list(_layers(panel, data, {}, tables))
        _fill_in(panel, layers)
        if interactive:
            _add_interaction(layers, f"zoom{index}")
        else:
            _thin(panel, layers, tables)
        drawn += layers
    _share_colors(drawn)
    _embed(spec, tables, draft.inlined)
    large = sum(len(layer.table) for layer in drawn) > MANY_ROWS
    return spec | {"config": CONFIG, "usermeta": {"renderer": "canvas" if large else "svg"}}


def _parts(spec: Spec) -> list[Spec]:
    return [part for key in ("concat", "hconcat", "vconcat") for part in spec.get(key, [])]


def _panels(spec: Spec, data: Spec) -> Iterator[tuple[Spec, Spec]]:
    data = spec.get("data", data)
    if "mark" in spec or "layer" in spec:
        yield spec, data
    for part in _parts(spec):
        yield from _panels(part, data)


def _layers(spec: Spec, data: Spec, encoding: Spec, tables: Spec) -> Iterator[_Layer]:
    data, encoding = spec.get("data", data), encoding | spec.get("encoding", {})
    if "mark" in spec:
        yield _Layer(spec, tables.get(data.get("name", ""), pd.DataFrame()), encoding)
    for part in spec.get("layer", []):
        yield from _layers(part, data, encoding, tables)


def _fill_in(panel: Spec, layers: list[_Layer]) -> None:
    if isinstance(panel.get("title"), dict) and not panel["title"].get("subtitle"):
        panel["title"].pop("subtitle", None)
    _fill_axis(layers, "x", panel.setdefault("width", WIDTH))
    _fill_axis(layers, "y", panel.setdefault("height", HEIGHT))
    for layer in layers:
        if layer.mark["type"] not in {*_POINTS, "text"}:
            layer.mark.setdefault("clip", True)


def _fill_axis(layers: list[_Layer], channel: str, pixels: float) -> None:
    """One scale and axis for all layers, from what any of them says and from their values."""
    placed = [layer for layer in layers if layer.field(channel)]
    if not placed:
        return
    said: Spec = {}
    for layer in reversed(placed):
        said |= layer.encoding[channel]
    columns = [
        layer.table[field]
        for layer in placed
        for field in (layer.field(channel), layer.field(f"{channel}2"))
        if field in layer.table and len(layer.table)
    ]
    values = pd.concat(columns or [pd.Series(dtype=float)], ignore_index=True)
    scale = said.get("scale") or {}
    if said.get("type") == "quantitative":
        bars = any(layer.mark["type"] == "bar" for layer in placed)
        extent, axis = number_axis(values, scale, pixels, bars)
    else:
        extent, axis = name_axis(values.map(unreserved), scale, pixels, slant=channel == "x")
        extent = {} if "sort" in said else extent
    # On the axis, a title stays out of the expressions of a box plot's tooltips.
    axis["title"], own = said.get("title"), said.get("axis", {})
    common = {"scale": extent | scale, "axis": None if own is None else axis | own}
    for layer in placed:
        layer.encoding[channel].pop("title", None)
        layer.encoding[channel] |= common


def _add_interaction(layers: list[_Layer], zoom: str) -> None:
    for layer in layers:
        if layer.mark["type"] not in {"boxplot", "text"} and "tooltip" not in layer.encoding:
            layer.mark.setdefault("tooltip", {"content": "data"})  # page.js words it
    for layer in layers:
        axes = [layer.encoding[channel] for channel in "xy" if layer.field(channel)]
        if [axis.get("type") for axis in axes] == ["quantitative"] * 2:
            if any(axis["axis"] for axis in axes):
                param = {"name": zoom, "select": _ZOOM, "bind": "scales"}
                layer.spec.setdefault("params", []).append(param)
            return


def _thin(panel: Spec, layers: list[_Layer], tables: Spec) -> None:
    """Leave out of a file the points that others of their colour hide."""
    for layer in layers:
        fields = [layer.field(channel) for channel in ("x", "y", "color")]
        x, y, _ = fields
        many = layer.mark["type"] in _POINTS and len(layer.table) > MANY_ROWS
        if not (many and x in layer.table and y in layer.table):
            continue
        if any(layer.encoding[channel]["scale"].get("type") == "log" for channel in "xy"):
            continue
        radius = layer.mark.get("size", 36) ** 0.5 / 2
        pixels = zip(fields, (panel["width"], panel["height"], panel["width"]), strict=True)
        cells = {str(field): side / radius for field, side in pixels if field in layer.table}
        layer.spec["data"] = _by_name(without_hidden(layer.table, cells), tables)


def _share_colors(layers: list[_Layer]) -> None:
    """Vega-Lite joins the layers' names but keeps the first's colours, so give all both."""
    scales = [layer.encoding["color"].get("scale") for layer in layers if layer.field("color")]
    named = [one for one in scales if one and "range" in one and _are_names(one.get("domain"))]
    colors = {
        name: color
        for one in named
        for name, color in zip(one["domain"], one["range"], strict=False)
    }
    for scale in named:
        scale |= {"domain": list(colors), "range": list(colors.values())}


def _are_names(domain: object) -> bool:
    return isinstance(domain, list) and all(isinstance(name, str) for name in domain)


def _embed(spec: Spec, tables: Spec, inlined: Spec) -> None:
    """Put each table that is used into the specification, once. `inlined` keeps their texts."""
    waiting = [spec]
    while waiting:
        part = waiting.pop()
        waiting += [*_parts(part), *part.get("layer", []), *filter(None, [part.get("spec")])]
        if (name := part.get("data", {}).get("name")) in tables:
            if name not in inlined:
                inlined[name] = inline_data(tables[name])
            spec.setdefault("datasets", {})[name] = inlined[name]["values"]
            part["data"] = {"name": name, "format": inlined[name]["format"]}
