"""Part 4: what differs between groups?"""

import altair as alt
import numpy as np
import pandas as pd

from peaksift.analysis.stats.outcome import outcome_in_words
from peaksift.analysis.stats.patterns import pattern_in_words
from peaksift.analysis.stats.settings import SIGNIFICANCE
from peaksift.charts.palette import BLUE
from peaksift.charts.parts import Figure, color_by, panels
from peaksift.pages.report import patterns
from peaksift.pages.report.document import Document
from peaksift.pages.report.ordination import nmds_chart, pcoa_chart, subset_title
from peaksift.pages.report.pca import add_pca
from peaksift.pages.report.results import Results
from peaksift.pages.report.top_features import add_top_features
from peaksift.pages.report.volcano import add_contrasts

_MOST_CLOCK_GROUPS = 12
_COLLAPSED_STRESS = 0.01
_SUMMARY_HEADINGS = {
    "title": "Subset",
    "features": "Features",
    "significant": f"q < {SIGNIFICANCE}",
    "r2": "R²",
    "pseudo_f": "Pseudo-F",
    "p": "p",
    "dispersion_p": "p, dispersion",
    "nmds_stress": "NMDS stress",
}


def add_groups(page: Document, results: Results) -> None:
    """The univariate and multivariate results, and how they depend on the threshold."""
    page.section("4. What differs between groups?", "Groups")
    tests = results.statistics["univariate"]
    summary = subsets(results)
    if not results.groups:
        page.note(
            "No groups were compared: that takes two groups of at least two study samples each.",
            "Give the sample sheet a column `group`, or name another column in stats.group.",
        )
    elif tests["p"].isna().all():
        page.note("No feature could be tested: none was kept, or none varies between samples.")
    else:
        page.text(f"Design: {results.facts('statistics')['design']}")
        page.text(_outcome(results, results.statistics["multivariate"].iloc[0]))
    page.heading("How alike are the samples?")
    add_pca(page, results)
    if results.groups and tests["p"].notna().any():
        add_contrasts(page, results)
        add_top_features(page, results)
        _add_responses(page, results, tests)
    if results.groups and summary["features"].any():
        _add_thresholds(page, summary)
    _add_ordinations(page, results, summary)


def subsets(results: Results) -> pd.DataFrame:
    """`multivariate.csv` with a `title` a row. A threshold that gives the kept stands for them."""
    summary = results.statistics["multivariate"]
    summary = summary.assign(title=summary["subset"].map(subset_title))
    if not results.has("probability"):
        return summary
    same = summary["subset"] == f"probability>={results.facts('classify')['threshold']:g}"
    summary.loc[same, "title"] += " (kept)"
    return summary[summary["subset"] != "kept"] if same.any() else summary


def _outcome(results: Results, kept: pd.Series) -> str:
    words = outcome_in_words(results.facts("statistics"))
    if np.isfinite(kept["r2"]):
        p = f", p = {kept['p']:.3g}" if np.isfinite(kept["p"]) else ""
        words += f" The groups explain {kept['r2']:.1%} of the variance (PERMANOVA{p})."
    if kept["dispersion_p"] < SIGNIFICANCE:
        words += (
            f" They also differ in spread (p = {kept['dispersion_p']:.3g}), which PERMANOVA does "
            "not tell from a difference in location."
        )
    return words


def _add_responses(page: Document, results: Results, tests: pd.DataFrame) -> None:
    groups, colors = results.groups, results.classes.colors
    differing = pattern_in_words(tests)[tests["q"] < SIGNIFICANCE]
    page.heading("In which order do the groups lie?")
    if 2 < len(groups) <= _MOST_CLOCK_GROUPS:
        page.show("clock", patterns.clock_chart(tests, groups, colors))
    elif len(groups) > 2:
        page.note(f"There is no clock plot: it cannot be read with {len(groups)} groups.")
    if len(differing):
        page.show("patterns", patterns.pattern_chart(differing, "Response patterns"))
    else:
        page.note("There are no response patterns, as no kept feature differs by its ranks.")
    if results.has("probability") and results.features["label"].isin(["Good", "Bad"]).any():
        table = patterns.labelled_patterns(results)
        chart = patterns.pattern_chart(table["pattern"], "Labelled features", table["error"])
        page.show("patterns_by_error", chart)


def _add_thresholds(page: Document, summary: pd.DataFrame) -> None:
    page.heading("Does the threshold matter?")
    if len(summary) > 1:
        page.show("significant", _significant_chart(summary))
    else:
        page.note("There is no series: it takes probabilities, and several `stats.thresholds`.")
    table = summary[list(_SUMMARY_HEADINGS)].round(3).rename(columns=_SUMMARY_HEADINGS)
    table["Pseudo-F"] = summary["pseudo_f"].round(1)
    table["p"], table["p, dispersion"] = summary["p"], summary["dispersion_p"]
    page.table(
        table,
        "PERMANOVA of each subset. A subset holds the features that reach its threshold, pass the "
        "other filters and vary between samples.",
    )


def _significant_chart(summary: pd.DataFrame) -> Figure:
    differ, total = summary["significant"].fillna(0).astype(int), summary["features"].astype(int)
    colors = {f"q < {SIGNIFICANCE}": BLUE, f"q ≥ {SIGNIFICANCE}": "#d9d9d9"}
    parts = pd.DataFrame(
        {
            "subset": np.tile(summary["title"], 2),
            "outcome": np.repeat(list(colors), len(summary)),
            "count": [*differ, *(total - differ)],
        }
    )
    text = [f"{part:,} of {whole:,}" for part, whole in zip(differ, total, strict=True)]
    totals = pd.DataFrame({"subset": summary["title"], "count": total, "text": text})
    x = alt.X("count:Q", title="Features", scale={"domain": [0, 1.25 * total.max()]})
    bars = alt.Chart(parts).mark_bar().encode(x, color_by(parts["outcome"], colors), y="subset:N")
    numbers = alt.Chart(totals).mark_text(align="left", dx=4).encode(x, y="subset:N", text="text:N")
    return (bars + numbers).properties(
        title="Significant features by threshold", width=520, height=26 * len(summary)
    )


def _add_ordinations(page: Document, results: Results, summary: pd.DataFrame) -> None:
    points = dict(list(results.statistics["ordination"].groupby("subset")))
    if not results.groups:  # with nothing to separate, one panel says it all
        every = results.statistics["multivariate"]
        summary = every[every["subset"].isin(points)].head(1)
        summary = summary.assign(title=summary["subset"].map(subset_title))
    if not points:
        page.note("There is no NMDS: it takes several study samples, and features that vary.")
        return
    drawn = summary[summary["subset"].isin(points)]
    side = 380 if len(drawn) == 1 else 265
    charts = [
        nmds_chart(row, points[row["subset"]], results.classes, side) for _, row in drawn.iterrows()
    ]
    absent = list(summary["title"][~summary["subset"].isin(points)])
    remark = f"Too few features or samples for: {', '.join(absent)}." if absent else ""
    if (drawn["nmds_stress"] < _COLLAPSED_STRESS).any():
        remark += (
            " With a stress near zero, samples of separate groups can fall on one point a group."
        )
    page.heading("How far apart are the samples?")
    page.show("nmds", panels(charts), remark.strip())
    if len(results.statistics["pcoa"]):
        page.show("pcoa", pcoa_chart(results, side))
