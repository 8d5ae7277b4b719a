"""The features that differ most between groups."""

import altair as alt
import numpy as np
import pandas as pd

from peaksift.analysis.stats.settings import SIGNIFICANCE
from peaksift.charts.parts import Figure, color_by, panels
from peaksift.core.design import of_type
from peaksift.pages.report.document import Document
from peaksift.pages.report.results import Results

_TOP_ROWS, _TOP_PLOTS = 15, 4
_GOLDEN_RATIO = 0.618034  # its multiples spread points evenly, with no randomness


def ranked_tests(results: Results) -> pd.DataFrame:
    """The tested features by p. Rank tests of few samples often tie: the stronger come first."""
    tests = results.statistics["univariate"].dropna(subset="p")
    means = tests[[f"mean_{group}" for group in results.groups]]
    low, high = means.min(axis=1), means.max(axis=1)
    tests = tests.assign(fold=high / low.where(low >= 0), gap=high - low)
    tests["highest"] = np.array(results.groups)[means.fillna(-np.inf).to_numpy().argmax(axis=1)]
    return tests.sort_values(["p", "gap"], ascending=[True, False], kind="stable")


def add_top_features(page: Document, results: Results) -> None:
    """A table whose rows lead to the explorer, and the areas of the first few compounds."""
    top = ranked_tests(results).head(_TOP_ROWS)
    rows = pd.Index(results.features["feature"]).get_indexer(top["feature"])
    features = results.features.iloc[rows]
    table = pd.DataFrame({"Feature": top["feature"].to_numpy()})
    for key, heading, decimals in ("mz", "m/z", 4), ("rt", "Time (s)", 1):
        if results.has(key):
            table[heading] = features[key].round(decimals).to_numpy()
    for key, heading in ("name", "Name"), ("compound", "Compound"), ("ion", "Ion"):
        if results.has(key) and features[key].ne("").any():
            table[heading] = features[key].to_numpy()
    table["Highest mean"] = top["highest"].to_numpy()
    table["Fold"] = top["fold"].round(1).to_numpy()
    for key in "p", "q":
        table[key] = top[key].map("{:.2g}".format).to_numpy()
    page.heading("Top features")
    if (top["q"] < SIGNIFICANCE).any():
        table["Pattern"] = top["pattern"].to_numpy()
    else:
        page.text("These have the smallest p-values, but none is significant after correction.")
    page.html('<div class="picks">')
    page.table(
        table,
        "Fold is the highest group mean over the lowest. Click a row to see the feature. "
        "stats/univariate.csv has all the tests.",
    )
    page.html("</div>")
    remark = ""
    if results.has("compound"):
        remark = "Only the first ion of each compound is drawn."
        rows = rows[(~features["compound"].duplicated() | features["compound"].eq("")).to_numpy()]
    charts = [_boxplots(results, row) for row in rows[:_TOP_PLOTS]]
    page.show("top_features", panels(charts, _TOP_PLOTS if len(results.groups) < 7 else 2), remark)


def _boxplots(results: Results, row: int) -> Figure:
    runs = [
        r for r in of_type(results.samples, "sample") if results.classes.names[r] in results.groups
    ]
    areas = pd.DataFrame(
        {
            "run": [results.samples[run].name for run in runs],
            "group": results.classes.names[runs],
            "area": results.normalized[row, runs],
            "spread": np.arange(len(runs)) * _GOLDEN_RATIO % 1 - 0.5,
        }
    )
    base = alt.Chart(areas).encode(
        alt.X("group:N", scale={"domain": results.groups}),
        alt.Y("area:Q", title=results.area_label),
        color_by(areas["group"], results.classes.colors, legend=None),
    )
    sideways = alt.XOffset("spread:Q", scale={"domain": [-1.5, 1.5], "nice": False})
    feature = results.features.iloc[row]
    place = f"m/z {feature['mz']:.4f}, {feature['rt']:.0f} s" if results.has("mz", "rt") else ""
    return alt.layer(
        base.mark_boxplot(opacity=0.4, outliers=False),
        base.mark_circle(size=16, opacity=0.8).encode(sideways),
        title=alt.Title(feature["feature"], subtitle=feature.get("name") or place),
        width=200 if len(results.groups) < 7 else 460,
        height=180,
    )
