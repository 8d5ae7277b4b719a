"""The features that differ most between groups."""

import numpy as np
import pandas as pd

from peaksift.analysis.stats.settings import SIGNIFICANCE
from peaksift.charts.chart import Axis, Boxplots, Chart, Panels, Points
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
    page.show("top_features", Panels(charts, _TOP_PLOTS if len(results.groups) < 7 else 2), remark)


def _boxplots(results: Results, row: int) -> Chart:
    runs = [
        r for r in of_type(results.samples, "sample") if results.classes.names[r] in results.groups
    ]
    groups, areas = results.classes.names[runs], results.normalized[row, runs]
    x, y = Axis(categories=results.groups), Axis(results.area_label)
    spread = np.arange(len(runs)) * _GOLDEN_RATIO % 1 - 0.5
    names = [results.samples[run].name for run in runs]
    points = Points(groups, areas, by=groups, names=names, spread=spread, size=16, opacity=0.8)
    feature = results.features.iloc[row]
    place = f"m/z {feature['mz']:.4f}, {feature['rt']:.0f} s" if results.has("mz", "rt") else ""
    return Chart(
        [Boxplots(groups, areas, by=groups, opacity=0.4, outliers=False), points],
        x,
        y,
        feature["feature"],
        feature.get("name") or place,
        legend=None,
        colors=results.classes.colors,
        width=200 if len(results.groups) < 7 else 460,
        height=180,
    )
