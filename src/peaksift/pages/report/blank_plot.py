"""The blank filter's mean-difference plot, after Schiffman 2019."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from peaksift.charts.chart import Axis, Chart, Guide, Intervals, Layer, Lines, Panels, Points
from peaksift.charts.palette import BLACK, GREY, LABEL_COLORS, SERIES
from peaksift.io.results import read_csv
from peaksift.pages.report.words import counted

HIGH, LOW, UNKNOWN = "High quality", "Low quality", "Unknown quality"
QUALITY_COLORS = {HIGH: LABEL_COLORS["Good"], LOW: LABEL_COLORS["Bad"], UNKNOWN: GREY}
_OUTCOME_COLORS = {"Passed": LABEL_COLORS["Good"], "Failed": LABEL_COLORS["Bad"]}
_MOST_POINTS = 500  # of each quality in one chart
_MOST_BATCHES = 4


def blank_figure(folder: Path, values: pd.DataFrame) -> tuple[Panels, str]:
    """Two charts a batch, and a remark on what was left out. `values` has each `quality`."""
    table = read_csv(folder / "blank.csv", ("feature", "batch"))
    table = table[table["seen"]].merge(values[["feature", "quality"]], on="feature")
    batches = list(table.groupby("batch", sort=False))
    charts = [
        chart
        for name, rows in batches[:_MOST_BATCHES]
        for chart in _batch_charts(rows, f", batch {name}" if len(batches) > 1 else "")
    ]
    caption = ""
    if len(batches) > _MOST_BATCHES:
        caption += f" Shown are {_MOST_BATCHES} of {len(batches)} batches."
    if any(len(_thinned(rows)) < len(rows) for _, rows in batches[:_MOST_BATCHES]):
        caption += f" A chart shows at most {_MOST_POINTS} features of each quality."
    return Panels(charts, columns=2), caption


def _thinned(rows: pd.DataFrame) -> pd.DataFrame:
    """An even pick of each quality, in the order of drawing."""
    parts = (rows[rows["quality"] == kind] for kind in (UNKNOWN, LOW, HIGH))
    return pd.concat([part.iloc[:: max(1, math.ceil(len(part) / _MOST_POINTS))] for part in parts])


def _batch_charts(rows: pd.DataFrame, title: str) -> list[Chart]:
    finite = rows["difference"][np.isfinite(rows["difference"])]
    edges = min([-1, *finite]) - 1, max([2, *finite]) + 1
    shown = _thinned(rows)
    x, y = shown["mean"], shown["difference"].clip(*edges)
    size = 12 if len(shown) > 200 else 30
    clusters = {count: f"In {counted(count, 'blank')}" for count in sorted({*rows["cluster"]})}
    shades = [color for color in SERIES if color not in QUALITY_COLORS.values()]

    by_quality = (rows["quality"] != UNKNOWN).any()
    kinds = (
        shown["quality"] if by_quality else shown["passed"].map({True: "Passed", False: "Failed"})
    )

    def chart(name: str, by: pd.Series, colors: dict[str, str], *over: Layer) -> Chart:
        points = Points(x, y, by=by, names=shown["feature"], size=size, opacity=0.6)
        return Chart(
            [points, Guide(y=0), *over],
            Axis("Mean logₑ area of samples and blanks"),
            Axis("logₑ area, samples minus blanks"),
            title=f"Filter 'blank'{title}: {name}",
            colors={key: color for key, color in colors.items() if key in set(by)},
        )

    colors = {name: shades[count % len(shades)] for count, name in clusters.items()}
    return [
        chart("clusters", shown["cluster"].map(clusters), colors),
        chart("cut-offs", kinds, QUALITY_COLORS | _OUTCOME_COLORS, *_cutoff_lines(rows)),
    ]


def _cutoff_lines(rows: pd.DataFrame) -> list[Layer]:
    judged = rows[np.isfinite(rows["difference"]) & ~rows["cluster_dropped"]]
    spans = judged.groupby(["cluster", "partition"], as_index=False).agg(
        start=("mean", "min"), stop=("mean", "max"), cutoff=("cutoff", "first")
    )
    last = spans["cluster"] == rows["cluster"].max()
    main = spans[last]
    lines: list[Layer] = [
        Lines([span.start, span.stop], [span.cutoff] * 2, color=BLACK, dashed=True, width=1)
        for span in spans[~last].itertuples()
    ]
    return [*lines, Intervals(main["start"], main["cutoff"], x2=main["stop"], color=BLACK, width=2)]
