"""The linear model's contrasts: how many features differ, and a volcano plot of any one."""

import altair as alt
import numpy as np
import pandas as pd

from peaksift.analysis.stats.settings import SIGNIFICANCE
from peaksift.charts.palette import BLUE, GREY, VERMILION
from peaksift.charts.parts import Figure, color_by, guide
from peaksift.core.sampling import evenly
from peaksift.pages.report.document import Document
from peaksift.pages.report.results import Results

_MOST_POINTS, _MOST_IN_ALL, _FEWEST_POINTS = 10_000, 60_000, 40
_COLORS = {"Higher": VERMILION, "Lower": BLUE, "Not significant": GREY}
_MOST_LABELS, _HITS_TRIED = 8, 100
_LABEL_ROOM = np.array([0.26, 0.05])  # of the plot's width and height


def add_contrasts(page: Document, results: Results) -> None:
    """The plot starts at the contrast with the most differences, which its file shows too."""
    tested = results.statistics["linear"].dropna(subset="p")
    if tested.empty:
        return
    pairs = results.facts("statistics")["contrasts"]
    words = {f"{b}_vs_{a}": f"{b} against {a}" for a, b in pairs}
    higher, lower, neither = _COLORS
    change = np.where(tested["log2fc"] > 0, higher, lower)
    tested = tested.assign(change=np.where(tested["q"] < SIGNIFICANCE, change, neither))
    parts = {words[name]: rows for name, rows in tested.groupby("contrast", sort=False)}
    counts = pd.DataFrame(
        [
            (name, len(rows), *((rows["change"] == kind).sum() for kind in (higher, lower)))
            for name, rows in parts.items()
        ],
        columns=["Contrast", "Tested", higher, lower],
    )
    page.heading("How large are the differences?")
    page.table(
        counts,
        f"Features at q < {SIGNIFICANCE} in the linear model, corrected within each contrast. "
        "stats/linear.csv has their fold changes with confidence intervals.",
    )
    most = int(np.clip(_MOST_IN_ALL // len(parts), _FEWEST_POINTS, _MOST_POINTS))
    points = [_points(results, rows, most, place) for place, rows in enumerate(parts.values())]
    first, names = int((counts[higher] + counts[lower]).to_numpy().argmax()), list(parts)
    still = _chart(points[first], first).properties(title=f"Volcano plot: {names[first]}")
    chart = still
    if len(parts) > 1:
        menu = alt.binding_select(options=list(range(len(names))), labels=names, name="Contrast ")
        choice = alt.param("contrast", value=first, bind=menu)
        chart = _chart(pd.concat(points), "contrast").add_params(choice)
    remark = ""
    if counts["Tested"].max() > most:
        remark = f"Drawn are the {most // 2:,} smallest p-values and an even pick of the others."
    page.show("volcano", chart, remark, still)


def _points(results: Results, rows: pd.DataFrame, most: int, place: int) -> pd.DataFrame:
    by_p, half = np.argsort(rows["p"].to_numpy(), kind="stable"), most // 2
    rows = rows.iloc[np.r_[by_p[:half], evenly(by_p[half:], half)][::-1]]
    points = rows[["feature", "change"]].assign(
        name=rows["feature"].map(results.feature_names),
        place=place,
        x=rows["log2fc"].round(3),
        y=-np.log10(rows["p"].clip(lower=np.finfo(float).tiny)).round(3),
    )
    return points.assign(label=_labels(points))


def _labels(points: pd.DataFrame) -> pd.Series:
    """The names of the clearest hits, once each, and only where there is room."""
    labels = pd.Series("", points.index)
    hits = points[(points["change"] != list(_COLORS)[-1]) & (points["name"] != "")]
    room = _LABEL_ROOM * np.ptp(points[["x", "y"]].to_numpy(), axis=0)
    taken = np.empty((0, 2))
    for row, hit in hits.nlargest(_HITS_TRIED, "y").drop_duplicates("name").iterrows():
        place = [hit["x"], hit["y"]]
        if len(taken) < _MOST_LABELS and (np.abs(taken - place) > room).any(axis=1).all():
            labels.at[row], taken = hit["name"], np.vstack([taken, place])
    return labels


def _chart(points: pd.DataFrame, shown: int | str) -> Figure:
    few = len(points) < 1000 * points["place"].nunique()
    dots = (
        alt.Chart(points)
        .transform_filter(f"datum.place == {shown}")
        .mark_circle(size=26 if few else 12, opacity=0.75)
        .encode(
            alt.X("x:Q", title="log₂ fold change"),
            alt.Y("y:Q", title="-log₁₀ p"),
            color_by(points["change"], _COLORS),
        )
    )
    labels = dots.transform_filter("datum.label != ''").mark_text(dy=-8, fontSize=10, limit=110)
    labels = labels.encode(text="label:N", color=alt.value("#333"))
    return alt.layer(dots, labels, guide(x=0)).properties(
        title="Volcano plot", width=460, height=320
    )
