"""The filters' diagnostic plots, after figures 3 to 8 of Schiffman 2019."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from peaksift.io.results import read_csv
from peaksift.report.kit.chart import (
    Axis,
    Bars,
    Boxplots,
    Chart,
    Figure,
    Guide,
    Intervals,
    Layer,
    Lines,
    Panels,
    Points,
)
from peaksift.report.kit.palette import BLACK, GREY, LABEL_COLORS, SERIES

_HIGH, _LOW, _UNKNOWN = "High quality", "Low quality", "Unknown quality"
_COLORS = {_HIGH: LABEL_COLORS["Good"], _LOW: LABEL_COLORS["Bad"], _UNKNOWN: GREY}
_MOST_POINTS = 500  # of each quality in one chart
_MOST_BATCHES = 4
_OUTCOME_COLORS = {"Passed": LABEL_COLORS["Good"], "Failed": LABEL_COLORS["Bad"]}
QUALITY_SOURCES = {
    "labels": "High and low quality are the labels Good and Bad.",
    "classifier": "For lack of labels, features that the classifier is sure of stand in for high "
    "and low quality.",
    "none": "No feature is of known quality, so the cut-offs could not be learnt or checked.",
}


@dataclass(frozen=True)
class _Statistic:
    column: str
    label: str
    log: bool = False
    scale: float = 1


_STATISTICS = {
    "missing": _Statistic("missing", "Samples missing before filling (%)", scale=100),
    "icc": _Statistic("icc", "Intra-class correlation"),
    "rsd": _Statistic("rsd", "RSD in the pooled QCs (%)", scale=100),
    "abundance": _Statistic("abundance", "Mean area in the samples", log=True),
    "fold-change": _Statistic("fold_change", "Mean area, samples over blanks", log=True),
}


def filter_figures(folder: Path, facts: Mapping[str, Any]) -> list[tuple[str, Figure, str]]:
    """The name, figure and caption of each applied filter's plot, then of the comparison."""
    if not facts["features"]:
        return []
    values = read_csv(folder / "values.csv", ("feature", "quality"))
    values["quality"] = values["quality"].map({"high": _HIGH, "low": _LOW, "": _UNKNOWN})
    steps = read_csv(folder / "comparison.csv", ("approach", "step", "rule", "source"))
    figures: list[tuple[str, Figure, str]] = []
    for step in steps[steps["approach"] == "applied"].itertuples():
        if step.step == "blank":
            figure, caption = _mean_difference(folder, values)
        else:
            figure, caption = _distribution(values, step.step, facts["cutoffs"][step.step])
        if figure.charts:
            rule = f"The filter '{step.step}' passes features {step.rule}."
            figures.append((f"filter-{step.step}", figure, f"{rule} {caption.strip()}"))
    if all(facts["held_out"].values()) and len(steps):
        caption = "Held out: {high:,} of high and {low:,} of low quality.".format(
            **facts["held_out"]
        )
        figures.append(("filter-comparison", _comparison(steps), caption))
    return figures


def _mean_difference(folder: Path, values: pd.DataFrame) -> tuple[Panels, str]:
    table = read_csv(folder / "blank.csv", ("feature", "batch"))
    table = table[table["seen"]].merge(values[["feature", "quality"]], on="feature")
    batches = list(table.groupby("batch", sort=False))
    charts = [
        chart
        for name, rows in batches[:_MOST_BATCHES]
        for chart in _batch_charts(rows, f", batch {name}" if len(batches) > 1 else "")
    ]
    caption = ""
    if len(batches) > _MOST_BATCHES:
        caption += f" Shown are {_MOST_BATCHES} of {len(batches)} batches."
    if any(len(_thinned(rows)) < len(rows) for _, rows in batches[:_MOST_BATCHES]):
        caption += f" A chart shows at most {_MOST_POINTS} features of each quality."
    return Panels(charts, columns=2), caption


def _thinned(rows: pd.DataFrame) -> pd.DataFrame:
    """An even pick of each quality, in the order of drawing."""
    parts = (rows[rows["quality"] == kind] for kind in (_UNKNOWN, _LOW, _HIGH))
    return pd.concat([part.iloc[:: max(1, math.ceil(len(part) / _MOST_POINTS))] for part in parts])


def _batch_charts(rows: pd.DataFrame, title: str) -> list[Chart]:
    finite = rows["difference"][np.isfinite(rows["difference"])]
    edges = min([-1, *finite]) - 1, max([2, *finite]) + 1
    shown = _thinned(rows)
    x, y = shown["mean"], shown["difference"].clip(*edges)
    size = 12 if len(shown) > 200 else 30
    clusters = {
        count: f"In {count} blank{'s' * (count != 1)}" for count in sorted({*rows["cluster"]})
    }
    shades = [color for color in SERIES if color not in _COLORS.values()]

    by_quality = (rows["quality"] != _UNKNOWN).any()
    kinds = (
        shown["quality"] if by_quality else shown["passed"].map({True: "Passed", False: "Failed"})
    )

    def chart(name: str, by: pd.Series, colors: dict[str, str], *over: Layer) -> Chart:
        points = Points(x, y, by=by, names=shown["feature"], size=size, opacity=0.6)
        return Chart(
            [points, Guide(y=0), *over],
            Axis("Mean logₑ area of samples and blanks"),
            Axis("logₑ area, samples minus blanks"),
            title=f"Filter 'blank'{title}: {name}",
            colors={key: color for key, color in colors.items() if key in set(by)},
        )

    colors = {name: shades[count % len(shades)] for count, name in clusters.items()}
    return [
        chart("clusters", shown["cluster"].map(clusters), colors),
        chart("cut-offs", kinds, _COLORS | _OUTCOME_COLORS, *_cutoff_lines(rows)),
    ]


def _cutoff_lines(rows: pd.DataFrame) -> list[Layer]:
    judged = rows[np.isfinite(rows["difference"]) & ~rows["cluster_dropped"]]
    spans = judged.groupby(["cluster", "partition"], as_index=False).agg(
        start=("mean", "min"), stop=("mean", "max"), cutoff=("cutoff", "first")
    )
    last = spans["cluster"] == rows["cluster"].max()
    main = spans[last]
    lines: list[Layer] = [
        Lines([span.start, span.stop], [span.cutoff] * 2, color=BLACK, dashed=True, width=1)
        for span in spans[~last].itertuples()
    ]
    return [*lines, Intervals(main["start"], main["cutoff"], x2=main["stop"], color=BLACK, width=2)]


def _distribution(values: pd.DataFrame, name: str, cutoff: float) -> tuple[Panels, str]:
    statistic = _STATISTICS[name]
    numbers = values[statistic.column].to_numpy(np.float64) * statistic.scale
    placed = np.isfinite(numbers) & ((numbers > 0) | (not statistic.log))
    if not placed.any():
        return Panels([]), ""
    numbers, quality = numbers[placed], values["quality"].to_numpy(str)[placed]
    colors = {kind: color for kind, color in _COLORS.items() if kind in quality}
    axis, limit = Axis(statistic.label, log=statistic.log), cutoff * statistic.scale
    boxes = Chart(
        [Boxplots(quality, numbers, by=quality), Guide(y=limit, label="cut-off")],
        Axis(categories=list(colors)),
        axis,
        f"Filter '{name}'",
        colors=colors,
    )
    curves = [_frequencies(numbers, quality == kind, kind, statistic.log) for kind in colors]
    shares = Chart(
        [*curves, Guide(x=limit, label="cut-off")], axis, Axis("Features (%)"), colors=colors
    )
    caption = "The statistic's distribution by quality, as boxes and as frequencies."
    if not placed.all():
        caption += f" {np.sum(~placed):,} features have a value that cannot be drawn, or none."
    return Panels([boxes, shares], columns=2), caption


def _frequencies(numbers: np.ndarray, chosen: np.ndarray, kind: str, log: bool) -> Lines:
    scaled = np.log10(numbers) if log else numbers
    # Bins narrower than the steps of a share of few samples would draw a comb.
    edges = np.histogram_bin_edges(scaled, min(20, len(np.unique(scaled))))
    share = 100 * np.histogram(scaled[chosen], edges)[0] / chosen.sum()
    centres = (edges[1:] + edges[:-1]) / 2
    return Lines(10**centres if log else centres, share, by=kind, markers=True)


def _comparison(steps: pd.DataFrame) -> Panels:
    charts = []
    for approach, rows in steps.groupby("approach", sort=False):
        bars = Bars(
            np.tile(rows["step"], 2),
            100 * np.concatenate([rows["high_kept"], rows["low_kept"]]),
            by=np.repeat([_HIGH, _LOW], len(rows)),
            stacked=False,
        )
        charts.append(
            Chart(
                [bars],
                Axis("After the filter"),
                Axis("Held-out features left (%)", limits=(0, 100)),
                title=str(approach).capitalize(),
                colors={kind: _COLORS[kind] for kind in (_HIGH, _LOW)},
                width=50 + 60 * len(rows),
            )
        )
    return Panels(charts)
