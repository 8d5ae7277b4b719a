"""Response patterns, the clock plot (Kumler 2023, figure 5) and its two-group stand-in."""

import warnings
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from peaksift.analysis.stats.design import study_design
from peaksift.analysis.stats.settings import SIGNIFICANCE, StatsSettings
from peaksift.analysis.stats.univariate import univariate_table
from peaksift.charts.chart import Axis, Bars, Chart, Intervals, Labels, Lines, Points
from peaksift.charts.palette import BLUE, GREY, ORANGE, SKY, VERMILION
from peaksift.core.arrays import Floats
from peaksift.core.nanstats import row_means
from peaksift.core.notes import StudyWarning
from peaksift.pages.report.results import Results
from peaksift.pages.report.sampling import evenly
from peaksift.settings.build import build

ERROR_COLORS = {
    "Good, found": BLUE,
    "Good, missed": SKY,
    "Bad, found": VERMILION,
    "Bad, avoided": ORANGE,
}
_MOST_PATTERNS = 16
_MOST_POINTS = 20_000
_NO_DIFFERENCE = f"None (q ≥ {SIGNIFICANCE})"


def pattern_chart(patterns: pd.Series, title: str, errors: pd.Series | None = None) -> Chart:
    """The commonest patterns' counts, split by classification error if that is given."""
    common = patterns.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    shown = list(common.index[:_MOST_PATTERNS])
    patterns = patterns.where(patterns.isin(shown), "Other patterns")
    totals = patterns.value_counts()
    order = shown + [name for name in totals.index if name not in shown]
    if errors is None:
        bars = Bars(totals[order], order)
    else:
        counts = pd.DataFrame({"pattern": patterns, "error": errors}).value_counts().sort_index()
        bars = Bars(counts, counts.index.get_level_values(0), by=counts.index.get_level_values(1))
    numbers = Labels(totals[order], order, text=totals[order], align="left", offset=(4, 0))
    x, y = Axis("Features", integer=True), Axis(categories=order)
    height = max(60, 20 * len(order))
    return Chart([bars, numbers], x, y, title, colors=ERROR_COLORS, width=300, height=height)


def labelled_patterns(results: Results) -> pd.DataFrame:
    """`pattern` and `error` of the features labelled Good or Bad, whatever their probability."""
    features = results.features
    rows = features["reason"].isin(["", "probability"]).to_numpy()
    with warnings.catch_warnings():  # the statistics gave them already
        warnings.simplefilter("ignore", StudyWarning)
        design = study_design(results.samples, build(StatsSettings, results.settings["stats"]))
    values = results.normalized[np.ix_(rows, design.columns)]
    tests = univariate_table(features["feature"].to_numpy()[rows], values, design)
    label, found = features["label"].to_numpy(object)[rows], results.kept[rows]
    fate = np.where(found, ", found", np.where(label == "Good", ", missed", ", avoided"))
    table = pd.DataFrame({"pattern": tests["pattern"], "error": label + fate.astype(object)})
    return table[np.isin(label, ["Good", "Bad"])]


def clock_positions(ranks: Floats) -> tuple[Floats, Floats]:
    """The places of rows of mean ranks, and of the axes: the first up, the others clockwise."""
    angles = 2 * np.pi * np.arange(ranks.shape[1]) / ranks.shape[1]
    axes = np.column_stack([np.sin(angles), np.cos(angles)])
    return np.nan_to_num(ranks - row_means(ranks)[:, None]) @ axes, axes


def clock_chart(tests: pd.DataFrame, groups: Sequence[str], colors: Mapping[str, str]) -> Chart:
    """The tested features of `univariate.csv`, those that differ in their top group's colour."""
    tests = _drawn(tests)
    places, axes = clock_positions(_ranks(tests, groups))
    radius = max(0.3, float(np.hypot(*places.T).max(initial=0))) * 1.05
    turn, tips = np.linspace(0, 2 * np.pi, 73), axes * radius
    layers = [
        Lines(radius * np.sin(turn), radius * np.cos(turn), color="#d5d5d5", width=1),
        Intervals(0, 0, x2=tips[:, 0], y2=tips[:, 1], color="#888888", width=1),
        _points(tests, groups, *places.round(3).T),
        Labels(*(tips.T * 1.13), text=list(groups), size=12),
    ]
    side = Axis(limits=(-1.25 * radius, 1.25 * radius), hidden=True)
    colors = {**colors, _NO_DIFFERENCE: GREY}
    return Chart(layers, side, side, "Clock plot", "", "Highest in", colors, width=340, height=340)


def volcano_chart(tests: pd.DataFrame, groups: Sequence[str], colors: Mapping[str, str]) -> Chart:
    """The tested features of two groups. One that a group lacks wholly lies at the edge."""
    tests, (first, second) = _drawn(tests), groups
    height = -np.log10(tests["p"].clip(lower=np.finfo(float).tiny))
    change = tests[f"log2fc_{second}_vs_{first}"]
    edge = np.fmax(change.abs().max(), 1) * 1.15
    change = change.fillna(edge * np.sign(tests[f"mean_{second}"] - tests[f"mean_{first}"]))
    points = _points(tests, groups, change.round(3), height.round(3))
    x, y = Axis(f"log₂ of {second} / {first}"), Axis("-log₁₀ p")
    colors = {**colors, _NO_DIFFERENCE: GREY}
    return Chart(
        [points], x, y, "Volcano plot", legend="Higher in", colors=colors, width=480, height=300
    )


def _drawn(tests: pd.DataFrame) -> pd.DataFrame:
    tested = tests.dropna(subset="p").sort_values("p", ascending=False, kind="stable")
    return tested.iloc[evenly(np.arange(len(tested)), _MOST_POINTS)]


def _ranks(tests: pd.DataFrame, groups: Sequence[str]) -> Floats:
    return tests[[f"rank_{group}" for group in groups]].to_numpy(np.float64)


def _points(tests: pd.DataFrame, groups: Sequence[str], x: Floats, y: Floats) -> Points:
    top = np.array(groups)[np.nan_to_num(_ranks(tests, groups)).argmax(axis=1)]
    by = np.where(tests["q"] < SIGNIFICANCE, top, _NO_DIFFERENCE)
    size = 26 if len(tests) < 1000 else 10
    return Points(x, y, by=by, names=tests["feature"], size=size, opacity=0.75)
