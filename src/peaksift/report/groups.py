"""Part 4: what differs between groups?"""

import numpy as np
import pandas as pd

from peaksift.core.design import of_type
from peaksift.report import patterns
from peaksift.report.document import Document
from peaksift.report.kit.chart import Axis, Bars, Boxplots, Chart, Labels, Panels, Points
from peaksift.report.kit.palette import BLUE
from peaksift.report.ordination import nmds_chart, subset_title
from peaksift.report.results import Results
from peaksift.report.words import counted
from peaksift.stats.settings import SIGNIFICANCE

_TOP_ROWS, _TOP_PLOTS = 15, 4
_MOST_CLOCK_GROUPS = 12
_GOLDEN_RATIO = 0.618034  # its multiples spread points evenly, with no randomness
_SUMMARY_HEADINGS = {
    "subset": "Subset",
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
    summary = results.statistics["multivariate"].copy()
    summary["subset"] = summary["subset"].map(subset_title)
    if not results.groups:
        page.note(
            "No groups were compared: that takes two groups of at least two study samples each.",
            "Give the sample sheet a column `group`, or name another column in stats.group.",
        )
    elif tests["p"].isna().all():
        page.note("No feature could be tested: none was kept, or none varies between samples.")
    else:
        page.text(_verdict(results, tests, summary.iloc[0]))
        _add_responses(page, results, tests)
        _add_top_features(page, results, tests)
    if results.groups and summary["features"].any():
        _add_thresholds(page, summary)
    _add_ordinations(page, results)


def _verdict(results: Results, tests: pd.DataFrame, kept: pd.Series) -> str:
    differ, tested = int((tests["q"] < SIGNIFICANCE).sum()), int(tests["p"].notna().sum())
    words = (
        f"Of {counted(tested, 'kept feature')} tested, {f'{differ:,}' if differ else 'none'} "
        f"{'differ' if differ > 1 else 'differs'} between the {len(results.groups)} groups at a "
        f"false discovery rate of {SIGNIFICANCE:.0%}."
    )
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
    differing = tests["pattern"][tests["q"] < SIGNIFICANCE]
    if len(groups) == 2:
        flat = (tests["p"].notna() & tests[f"log2fc_{groups[1]}_vs_{groups[0]}"].isna()).sum()
        remark = (
            f"Along the edges, as one group's mean is zero: {counted(flat, 'feature')}. "
            if flat
            else ""
        )
        remark += "It stands in for the clock plot, which needs three groups."
        page.show("volcano", patterns.volcano_chart(tests, groups, colors), remark)
    elif len(groups) <= _MOST_CLOCK_GROUPS:
        page.show("clock", patterns.clock_chart(tests, groups, colors))
    else:
        page.note(f"There is no clock plot: it cannot be read with {len(groups)} groups.")
    if len(differing):
        page.show("patterns", patterns.pattern_chart(differing, "Response patterns"))
    else:
        page.note("There are no response patterns, as no kept feature differs significantly.")
    if results.has("probability") and results.features["label"].isin(["Good", "Bad"]).any():
        table = patterns.labelled_patterns(results)
        chart = patterns.pattern_chart(table["pattern"], "Labelled features", table["error"])
        page.show("patterns_by_error", chart)


def _add_top_features(page: Document, results: Results, tests: pd.DataFrame) -> None:
    top = tests.dropna(subset="p").sort_values("p", kind="stable").head(_TOP_ROWS)
    rows = pd.Index(results.features["feature"]).get_indexer(top["feature"])
    features = results.features.iloc[rows]
    table = pd.DataFrame({"Feature": top["feature"].to_numpy()})
    for key, heading, decimals in ("mz", "m/z", 4), ("rt", "Time (s)", 1):
        if results.has(key):
            table[heading] = features[key].round(decimals).to_numpy()
    for key, heading in ("name", "Name"), ("compound", "Compound"), ("ion", "Ion"):
        if results.has(key):
            table[heading] = features[key].to_numpy()
    table["H"] = top["H"].round(1).to_numpy()
    for key in "p", "q":
        table[key] = top[key].map("{:.2g}".format).to_numpy()
    table["Pattern"] = top["pattern"].to_numpy()
    page.heading("Top features")
    page.html('<div class="picks">')
    page.table(table, "Click a row to see the feature. stats/univariate.csv has all the tests.")
    page.html("</div>")
    charts = [_boxplots(results, row) for row in rows[:_TOP_PLOTS]]
    page.show("top_features", Panels(charts, _TOP_PLOTS if len(results.groups) < 7 else 2))


def _boxplots(results: Results, row: int) -> Chart:
    runs = [
        r for r in of_type(results.samples, "sample") if results.classes.names[r] in results.groups
    ]
    groups, areas = results.classes.names[runs], results.normalized[row, runs]
    x, y = Axis(categories=results.groups), Axis(results.area_label)
    spread = np.arange(len(runs)) * _GOLDEN_RATIO % 1 - 0.5
    names = [results.samples[run].name for run in runs]
    points = Points(groups, areas, by=groups, names=names, spread=spread, size=16, opacity=0.8)
    return Chart(
        [Boxplots(groups, areas, by=groups, opacity=0.4, outliers=False), points],
        x,
        y,
        results.features["feature"].iloc[row],
        legend=None,
        colors=results.classes.colors,
        width=200 if len(results.groups) < 7 else 460,
        height=180,
    )


def _add_thresholds(page: Document, summary: pd.DataFrame) -> None:
    page.heading("Does the threshold matter?")
    if len(summary) > 1:
        page.show("significant", _significant_chart(summary))
    else:
        page.note("There is no series of thresholds, as the features have no probability.")
    table = summary[list(_SUMMARY_HEADINGS)].round(3).rename(columns=_SUMMARY_HEADINGS)
    table["Pseudo-F"] = summary["pseudo_f"].round(1)
    table["p"], table["p, dispersion"] = summary["p"], summary["dispersion_p"]
    page.table(
        table,
        "PERMANOVA of each subset. A subset holds the features that reach its threshold, pass the "
        "other filters and vary between samples.",
    )


def _significant_chart(summary: pd.DataFrame) -> Chart:
    differ, total, names = summary["significant"].fillna(0), summary["features"], summary["subset"]
    colors = {f"q < {SIGNIFICANCE}": BLUE, f"q ≥ {SIGNIFICANCE}": "#d9d9d9"}
    by = np.repeat(list(colors), len(summary))
    bars = Bars([*differ, *(total - differ)], [*names, *names], by=by)
    text = [f"{part:,.0f} of {whole:,}" for part, whole in zip(differ, total, strict=True)]
    numbers = Labels(total, names, text=text, align="left", offset=(4, 0))
    x = Axis("Features", limits=(0, 1.25 * total.max()), integer=True)
    title, height = "Significant features by threshold", 26 * len(summary)
    return Chart([bars, numbers], x, Axis(), title, colors=colors, width=520, height=height)


def _add_ordinations(page: Document, results: Results) -> None:
    points = dict(list(results.statistics["ordination"].groupby("subset")))
    summary = results.statistics["multivariate"]
    if not results.groups:  # with nothing to separate, one panel says it all
        summary = summary[summary["subset"].isin(points)].head(1)
    if not points:
        page.note("There is no NMDS: it takes several study samples, and features that vary.")
        return
    drawn = summary[summary["subset"].isin(points)]
    side = 380 if len(drawn) == 1 else 265
    class_of = dict(zip((s.name for s in results.samples), results.classes.names, strict=True))
    charts = [
        nmds_chart(row, points[row["subset"]], class_of, results.classes.colors, side)
        for _, row in drawn.iterrows()
    ]
    absent = [subset_title(name) for name in summary["subset"] if name not in points]
    remark = f"Too few features or samples for: {', '.join(absent)}." if absent else ""
    page.show("nmds", Panels(charts), remark)
