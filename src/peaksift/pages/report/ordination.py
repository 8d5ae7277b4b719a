"""The NMDS of one subset of the features (Kumler 2023, figure 6), and principal coordinates."""

import altair as alt
import numpy as np
import pandas as pd

from peaksift.charts.parts import Figure, color_by
from peaksift.pages.report.classes import RunClasses
from peaksift.pages.report.results import Results
from peaksift.pages.report.words import count_of


def subset_title(subset: str) -> str:
    """A subset of `multivariate.csv`, in words."""
    named = {"kept": "Kept features", "good": "Labelled Good"}
    return named.get(subset, subset.replace("probability>=", "Probability ≥ "))


def nmds_chart(summary: pd.Series, points: pd.DataFrame, classes: RunClasses, side: int) -> Figure:
    """A square panel, from the subset's `title` and its rows of the two tables of statistics."""
    places = points[["nmds1", "nmds2"]]
    reach = 0.56 * ((places.max() - places.min()).max() or 1)  # both axes: distances matter
    across, up = ({"domain": [c - reach, c + reach]} for c in (places.min() + places.max()) / 2)
    figures = [count_of(summary["features"], "feature"), f"stress {summary['nmds_stress']:.3f}"]
    if np.isfinite(summary["r2"]):
        figures.insert(1, f"R² {summary['r2']:.3f}")
    drawn = places.assign(sample=points["sample"], kind=points["sample"].map(classes.of_sample))
    title = alt.Title(summary["title"], subtitle=", ".join(figures))
    return (
        alt.Chart(drawn, title=title, width=side, height=side)
        .mark_circle(size=44 if len(points) < 200 else 14, opacity=0.85)
        .encode(
            alt.X("nmds1:Q", title="NMDS 1", scale=across),
            alt.Y("nmds2:Q", title="NMDS 2", scale=up),
            color_by(drawn["kind"], classes.colors),
        )
    )


def pcoa_chart(results: Results, side: int) -> Figure:
    """The kept features' principal coordinates."""
    points, classes = results.statistics["pcoa"], results.classes
    points = points.assign(kind=points["sample"].map(classes.of_sample))
    first, second = (100 * share for share in results.facts("statistics")["pcoa_explained"])
    return (
        alt.Chart(points, title="Principal coordinates", width=side, height=side)
        .mark_circle(size=44 if len(points) < 200 else 14, opacity=0.85)
        .encode(
            alt.X("pcoa1:Q", title=f"PCo 1 ({first:.0f} %)"),
            alt.Y("pcoa2:Q", title=f"PCo 2 ({second:.0f} %)"),
            color_by(points["kind"], classes.colors),
        )
    )
