"""The blank filter's mean-difference plot, after Schiffman 2019."""

import math

import altair as alt
import numpy as np
import pandas as pd

from peaksift.charts.palette import BLACK, HIGH, LABEL_COLORS, LOW, QUALITY_COLORS, SERIES, UNKNOWN
from peaksift.charts.parts import Figure, color_by, guide, layered, panels

_OUTCOME_COLORS = {"Passed": LABEL_COLORS["Good"], "Failed": LABEL_COLORS["Bad"]}
_MOST_POINTS = 500  # of each quality in one chart
_MOST_BATCHES = 4
_CAPTION = (
    "Each feature's area in the samples against that in the blanks. Left: the clusters, by the "
    "number of blanks in which a feature was detected. Right: black lines are the cut-offs, one "
    "for each fifth of the last cluster and a dashed one for each other cluster. Features with no "
    "signal in the blanks lie along the top edge, and those with none in the samples along the "
    "bottom."
)


def blank_figure(details: pd.DataFrame) -> tuple[Figure, str]:
    """Two charts a batch, and their caption."""
    batches = list(details[details["seen"]].groupby("batch", sort=False))
    charts = [
        chart
        for name, rows in batches[:_MOST_BATCHES]
        for chart in _batch_charts(rows, f", batch {name}" if len(batches) > 1 else "")
    ]
    caption = _CAPTION
    if len(batches) > _MOST_BATCHES:
        caption += f" Shown are {_MOST_BATCHES} of {len(batches)} batches."
    if any(len(_thinned(rows)) < len(rows) for _, rows in batches[:_MOST_BATCHES]):
        caption += f" A chart shows at most {_MOST_POINTS} features of each quality."
    return panels(charts, columns=2), caption


def _thinned(rows: pd.DataFrame) -> pd.DataFrame:
    """An even pick of each quality, in the order of drawing."""
    parts = (rows[rows["quality"] == kind] for kind in (UNKNOWN, LOW, HIGH))
    return pd.concat([part.iloc[:: max(1, math.ceil(len(part) / _MOST_POINTS))] for part in parts])


def _batch_charts(rows: pd.DataFrame, title: str) -> list[Figure]:
    finite = rows["difference"][np.isfinite(rows["difference"])]
    edges = min([-1, *finite]) - 1, max([2, *finite]) + 1
    shown = _thinned(rows)
    points = shown[["feature", "mean"]].assign(difference=shown["difference"].clip(*edges))
    size = 12 if len(shown) > 200 else 30
    clusters = {n: f"In {n} blank{'' if n == 1 else 's'}" for n in sorted({*rows["cluster"]})}
    shades = [color for color in SERIES if color not in QUALITY_COLORS.values()]

    by_quality = (rows["quality"] != UNKNOWN).any()
    kinds = (
        shown["quality"] if by_quality else shown["passed"].map({True: "Passed", False: "Failed"})
    )

    def chart(name: str, kind: pd.Series, colors: dict[str, str], *over: alt.Chart) -> Figure:
        drawn = points.assign(kind=kind)
        dots = (
            alt.Chart(drawn)
            .mark_circle(size=size, opacity=0.6)
            .encode(
                alt.X("mean:Q", title="Mean logₑ area of samples and blanks"),
                alt.Y("difference:Q", title="logₑ area, samples minus blanks"),
                color_by(drawn["kind"], colors),
            )
        )
        return layered(dots, guide(y=0), *over, title=f"Filter 'blank'{title}: {name}")

    colors = {name: shades[count % len(shades)] for count, name in clusters.items()}
    return [
        chart("clusters", shown["cluster"].map(clusters), colors),
        chart("cut-offs", kinds, QUALITY_COLORS | _OUTCOME_COLORS, *_cutoff_lines(rows)),
    ]


def _cutoff_lines(rows: pd.DataFrame) -> list[alt.Chart]:
    tested = rows[np.isfinite(rows["difference"]) & ~rows["cluster_dropped"]]
    spans = tested.groupby(["cluster", "partition"], as_index=False).agg(
        start=("mean", "min"), stop=("mean", "max"), cutoff=("cutoff", "first")
    )
    last = spans["cluster"] == rows["cluster"].max()
    return [
        alt.Chart(part[["start", "stop", "cutoff"]])
        .mark_rule(color=BLACK, strokeWidth=width, strokeDash=dashes)
        .encode(x="start:Q", x2="stop", y="cutoff:Q")
        for part, width, dashes in ((spans[~last], 1, [5, 3]), (spans[last], 2, []))
    ]
