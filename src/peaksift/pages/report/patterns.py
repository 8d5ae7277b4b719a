"""Response patterns and the clock plot (Kumler 2023, figure 5)."""

from collections.abc import Mapping, Sequence

import altair as alt
import numpy as np
import pandas as pd

from peaksift.analysis.stats.patterns import pattern_in_words
from peaksift.analysis.stats.settings import SIGNIFICANCE
from peaksift.analysis.stats.univariate import univariate_table
from peaksift.charts.palette import BLUE, GREY, ORANGE, SKY, VERMILION
from peaksift.charts.parts import Figure, color_by
from peaksift.core.arrays import Floats
from peaksift.core.nanstats import row_means
from peaksift.core.sampling import evenly
from peaksift.pages.report.results import Results

ERROR_COLORS = {
    "Good, found": BLUE,
    "Good, missed": SKY,
    "Bad, found": VERMILION,
    "Bad, avoided": ORANGE,
}
_MOST_PATTERNS = 16
_MOST_POINTS = 20_000
_NO_DIFFERENCE = "Not significant"


def pattern_chart(patterns: pd.Series, title: str, errors: pd.Series | None = None) -> Figure:
    """The commonest patterns' counts, split by classification error if that is given."""
    common = patterns.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    shown = list(common.index[:_MOST_PATTERNS])
    table = pd.DataFrame({"pattern": patterns.where(patterns.isin(shown), "Other patterns")})
    totals = table.value_counts().reset_index()
    order = shown + [name for name in totals["pattern"] if name not in shown]
    x, y = alt.X("count:Q", title="Features"), alt.Y("pattern:N", scale={"domain": order})
    if errors is None:
        bars = alt.Chart(totals).mark_bar().encode(x, y)
    else:
        counts = table.assign(error=errors).value_counts().sort_index().reset_index()
        bars = alt.Chart(counts).mark_bar().encode(x, y, color_by(counts["error"], ERROR_COLORS))
    numbers = alt.Chart(totals).mark_text(align="left", dx=4).encode(x, y, text="count:Q")
    return (bars + numbers).properties(title=title, width=300, height=max(60, 20 * len(order)))


def labelled_patterns(results: Results) -> pd.DataFrame:
    """`pattern` and `error` of the features labelled Good or Bad, whatever their probability."""
    features = results.features
    rows = features["reason"].isin(["", "probability"]).to_numpy()
    design = results.design
    values = design.averaged(results.normalized[rows])
    tests = univariate_table(features["feature"].to_numpy()[rows], values, design)
    label, found = features["label"].to_numpy(object)[rows], results.kept[rows]
    fate = np.where(found, ", found", np.where(label == "Good", ", missed", ", avoided"))
    table = pd.DataFrame({"pattern": pattern_in_words(tests), "error": label + fate.astype(object)})
    return table[np.isin(label, ["Good", "Bad"])]


def clock_positions(ranks: Floats) -> tuple[Floats, Floats]:
    """The places of rows of mean ranks, and of the axes: the first up, the others clockwise."""
    angles = 2 * np.pi * np.arange(ranks.shape[1]) / ranks.shape[1]
    axes = np.column_stack([np.sin(angles), np.cos(angles)])
    return np.nan_to_num(ranks - row_means(ranks)[:, None]) @ axes, axes


def clock_chart(tests: pd.DataFrame, groups: Sequence[str], colors: Mapping[str, str]) -> Figure:
    """The tested features of `univariate.csv`, those that differ in their top group's colour."""
    tests = _drawn(tests)
    places, axes = clock_positions(_ranks(tests, groups))
    radius = max(0.3, float(np.hypot(*places.T).max(initial=0))) * 1.05
    turn, tips = np.linspace(0, 2 * np.pi, 73), axes * radius
    reach = {"domain": [-1.25 * radius, 1.25 * radius]}
    x, y = alt.X("x:Q", scale=reach, axis=None), alt.Y("y:Q", scale=reach, axis=None)
    ring = pd.DataFrame({"x": radius * np.sin(turn), "y": radius * np.cos(turn)})
    hands = pd.DataFrame({"x": 0.0, "y": 0.0, "x2": tips[:, 0], "y2": tips[:, 1]})
    names = pd.DataFrame({"x": 1.13 * tips[:, 0], "y": 1.13 * tips[:, 1], "group": groups})
    across, up = places.round(3).T
    return alt.layer(
        alt.Chart(ring).mark_line(color="#d5d5d5", strokeWidth=1).encode(x, y),
        alt.Chart(hands).mark_rule(color="#888888", strokeWidth=1).encode(x, y, x2="x2", y2="y2"),
        _points(tests.assign(x=across, y=up), groups, colors, "Highest in").encode(x, y),
        alt.Chart(names).mark_text(fontSize=12).encode(x, y, text="group:N"),
    ).properties(title="Clock plot", width=340, height=340)


def _drawn(tests: pd.DataFrame) -> pd.DataFrame:
    tested = tests.dropna(subset="p").sort_values("p", ascending=False, kind="stable")
    return tested.iloc[evenly(np.arange(len(tested)), _MOST_POINTS)]


def _ranks(tests: pd.DataFrame, groups: Sequence[str]) -> Floats:
    return tests[[f"rank_{group}" for group in groups]].to_numpy(np.float64)


def _points(
    tests: pd.DataFrame, groups: Sequence[str], colors: Mapping[str, str], legend: str
) -> alt.Chart:
    top = np.array(groups)[np.nan_to_num(_ranks(tests, groups)).argmax(axis=1)]
    highest = np.where(tests["q"] < SIGNIFICANCE, top, _NO_DIFFERENCE)
    points = tests[["feature", "x", "y"]].assign(highest=highest)
    return (
        alt.Chart(points)
        .mark_circle(size=26 if len(tests) < 1000 else 10, opacity=0.75)
        .encode(color_by(points["highest"], {**colors, _NO_DIFFERENCE: GREY}, legend))
    )
