"""The features that differ most between groups."""

import numpy as np
import pandas as pd

from peaksift.analysis.stats.patterns import pattern_in_words
from peaksift.analysis.stats.settings import SIGNIFICANCE
from peaksift.charts.parts import panels
from peaksift.pages.report import heat_map
from peaksift.pages.report.box_plot import FEW_GROUPS, box_plot
from peaksift.pages.report.document import Document
from peaksift.pages.report.results import Results

_TOP_ROWS, _TOP_PLOTS = 15, 8


def ranked_tests(results: Results) -> pd.DataFrame:
    """The tested features by the p-value of the test that suits the study, then by their gap.

    `model_p`, `model_q` and `contrast` are those of the feature's clearest contrast.
    """
    tests = results.statistics["univariate"]
    means = tests[[f"mean_{group}" for group in results.groups]]
    low, high = means.min(axis=1), means.max(axis=1)
    tests = tests.assign(fold=high / low.where(low >= 0), gap=high - low)
    tests["highest"] = np.array(results.groups)[means.fillna(-np.inf).to_numpy().argmax(axis=1)]
    clearest = results.clearest_contrasts.rename(columns={"p": "model_p", "q": "model_q"})
    tests = tests.join(clearest[["contrast", "model_p", "model_q"]], on="feature")
    by = "model_p" if results.facts("statistics")["model_leads"] else "p"
    return tests.dropna(subset=by).sort_values([by, "gap"], ascending=[True, False], kind="stable")


def add_top_features(page: Document, results: Results) -> None:
    """A table whose rows lead to the explorer, a heat map, and box plots of the first few."""
    ranked = ranked_tests(results)
    if ranked.empty:
        return
    rows = pd.Index(results.features["feature"]).get_indexer(ranked["feature"])
    page.heading("Top features")
    _add_table(page, results, ranked.head(_TOP_ROWS), rows[:_TOP_ROWS])
    remark = ""
    if results.has("compound"):
        remark = "Only the first ion of each compound is drawn."
        compounds = results.features["compound"].iloc[rows]
        rows = rows[(~compounds.duplicated() | compounds.eq("")).to_numpy()]
    charts = [box_plot(results, row) for row in rows[:_TOP_PLOTS]]
    page.show("top_features", panels(charts, 4 if len(results.groups) <= FEW_GROUPS else 2), remark)
    if (count := len(results.design.names)) > heat_map.MOST_SAMPLES:
        remark += f" {heat_map.MOST_SAMPLES} of the {count:,} samples are drawn."
    page.show("heat_map", heat_map.heat_map(results, rows[: heat_map.MOST_FEATURES]), remark)


def _add_table(page: Document, results: Results, top: pd.DataFrame, rows: np.ndarray) -> None:
    features = results.features.iloc[rows]
    table = pd.DataFrame({"Feature": top["feature"].to_numpy()})
    for key, heading, decimals in ("mz", "m/z", 4), ("rt", "Time (s)", 1):
        if results.has(key):
            table[heading] = features[key].round(decimals).to_numpy()
    features = features.assign(name=features["feature"].map(results.feature_names))
    texts = {"name": "Name", "compound": "Compound", "ion": "Ion", "flag": "Flag"}
    for key, heading in texts.items():
        if key in features and features[key].fillna("").ne("").any():
            table[heading] = features[key].to_numpy()
    table["Highest mean"] = top["highest"].to_numpy()
    table["Fold"] = top["fold"].round(1).to_numpy()
    for key, heading in ("q", "q, ranks"), ("model_q", "q, model"):
        table[heading] = top[key].map("{:.2g}".format, na_action="ignore").to_numpy()
    if len(results.groups) > 2:
        table["In contrast"] = top["contrast"].to_numpy()
    if (top["q"] < SIGNIFICANCE).any():
        table["Pattern of ranks"] = pattern_in_words(top).to_numpy()
    elif not (top["model_q"] < SIGNIFICANCE).any():
        page.text("These have the smallest p-values, but none is significant after correction.")
    test = "linear model" if results.facts("statistics")["model_leads"] else "rank test"
    page.html('<div class="picks">')
    page.table(
        table,
        f"In order of the {test}'s p-value. Fold is the highest group mean over the lowest. "
        "Click a row to see the feature. stats/ has all the tests.",
    )
    page.html("</div>")
