"""The table of all features, in which a click shows a feature's traces and areas."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from peaksift.charts.chart import Axis, Chart, Intervals, Lines, Points, Rectangles
from peaksift.charts.palette import BLACK, GREY
from peaksift.charts.rows import plain, unreserved
from peaksift.charts.vega import specification
from peaksift.core.design import of_type
from peaksift.core.nanstats import row_means
from peaksift.pages.report.packing import (
    AREA_BYTES,
    TRACE_BYTES,
    budget_share,
    pack_areas,
    pack_traces,
)
from peaksift.pages.report.results import Results
from peaksift.pages.template.page import Page

# Heading and decimals; text has none, and a negative number counts significant digits.
_COLUMNS: dict[str, tuple[str, int | None]] = {
    "feature": ("Feature", None),
    "name": ("Name", None),
    "mz": ("m/z", 4),
    "rt": ("Time (s)", 1),
    "probability": ("Probability", 2),
    "med_cor": ("Shape", 2),
    "med_SNR": ("SNR", 1),
    "area": ("Mean area", -2),
    "runs": ("Runs", 0),
    "reason": ("Status", None),
    "label": ("Label", None),
    "compound": ("Compound", None),
    "ion": ("Ion", None),
    "q": ("q", -2),
    "pattern": ("Pattern", None),
}
_KEY = {
    "area": "Mean area is over the study samples.",
    "runs": "Runs are those with a picked peak.",
    "compound": "Ions of one compound share a number, which is this study's own and no database's.",
    "ion": "[M+?] is an unknown adduct.",
}
_HEIGHT = 230
_LARGE = 1e6  # makes an axis show large values as powers of ten


def add_explorer(page: Page, results: Results) -> None:
    """The table, the two charts that its script fills, and what was left out of them."""
    share, classes = budget_share(len(results.features)), results.classes
    traces = pack_traces(results, int(share * TRACE_BYTES))
    areas = pack_areas(results, int(share * AREA_BYTES))
    columns = _columns(results)
    saturated = results.features.get("saturated", pd.Series()).isin([True])
    data = {
        "columns": columns,
        "key": " ".join(_KEY[column["key"]] for column in columns if column["key"] in _KEY),
        "saturated": np.flatnonzero(saturated).tolist(),
        "bounds": [_numbers(results.features.get(name, []), 1) for name in ("rt_min", "rt_max")],
        "runs": [sample.name for sample in results.samples],
        "runClasses": unreserved(classes.names.tolist()),
        "classes": unreserved(list(classes.colors)),
        "traces": traces.data,
        "areas": areas.data,
        "traceChart": specification(_trace_chart(results), interactive=True),
        "areaChart": specification(_area_chart(results), interactive=True),
        "remark": " ".join(filter(None, [_legend(results), traces.remark, areas.remark])),
    }
    page.widget(Path(__file__), data)


def _legend(results: Results) -> str:
    if results.traces is None:
        return "Boxes are quartiles. There are no traces without the raw runs."
    return (
        "The shaded band is the feature's usual range of time; each run has bounds of its own. "
        "Boxes are quartiles; a hollow point is a run in which no peak was picked."
    )


def _columns(results: Results) -> list[dict[str, Any]]:
    study = of_type(results.samples, "sample") or slice(None)
    own = {
        "reason": results.features["reason"].replace("", "kept"),
        "area": row_means(results.normalized[:, study]),
    }
    if results.traces is not None and len(results.samples) > 1:
        own["runs"] = results.areas.detected.sum(axis=1)
    table = results.features.assign(**own)
    present = [name for name in _COLUMNS if name in own or results.has(name)]
    if results.groups:
        tests = results.statistics["univariate"].set_index("feature").reindex(table["feature"])
        table = table.assign(
            q=tests["q"].to_numpy(), pattern=tests["pattern"].fillna("").to_numpy()
        )
        present += ["q", "pattern"]
    columns = []
    for key in present:
        heading, decimals = _COLUMNS[key]
        column = {"key": key, "heading": heading, "decimals": decimals}
        if decimals is None:
            texts, codes = np.unique(table[key].to_numpy(str), return_inverse=True)
            columns.append(column | {"texts": texts.tolist(), "values": codes.tolist()})
        else:
            columns.append(column | {"values": _numbers(table[key], decimals)})
    return columns


def _numbers(column: Any, decimals: int) -> list[Any]:
    values = np.asarray(column, np.float64)
    return plain(values, 4) if decimals < 0 else plain(values.round(decimals), 10)


def _trace_chart(results: Results) -> Chart:
    """One row a class stands in for the data that the script puts into each layer."""
    colors = results.classes.colors
    layers = [
        Rectangles(0, 0, x2=1, y2=_LARGE, color=GREY, opacity=0.18),
        Lines(0, 0, by=list(colors), names="", width=1.2, opacity=0.8),
    ]
    x, y = Axis("Aligned retention time (s)"), Axis("Intensity")
    return Chart(layers, x, y, colors=colors, width=450, height=_HEIGHT)


def _area_chart(results: Results) -> Chart:
    colors = results.classes.colors
    names, width = list(colors), 400
    box = min(30, 0.6 * width / len(names))
    layers = [
        Intervals(names, 0, y2=_LARGE, by=names, names="", width=1),
        Intervals(names, 0, y2=1, by=names, names="", width=box, opacity=0.25),
        Points(names, 0, by=names, names="", spread=0, size=26, opacity=0.85),
        Points(names, 0, by=names, names="", spread=0, size=22, hollow=True),
        Points(names, 0, names="", color=BLACK, shape="stroke", size=box**2, hollow=True),
    ]
    x, y = Axis(categories=names), Axis(results.area_label)
    return Chart(layers, x, y, legend=None, colors=colors, width=width, height=_HEIGHT)
