"""The filters' diagnostic plots, after figures 3 to 8 of Schiffman 2019."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from peaksift.charts.chart import Axis, Bars, Boxplots, Chart, Figure, Guide, Lines, Panels
from peaksift.io.results import read_csv
from peaksift.pages.report.blank_plot import HIGH, LOW, QUALITY_COLORS, UNKNOWN, blank_figure
from peaksift.pages.report.results import read_filter_steps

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
    values["quality"] = values["quality"].map({"high": HIGH, "low": LOW, "": UNKNOWN})
    steps = read_filter_steps(folder)
    figures: list[tuple[str, Figure, str]] = []
    for step in steps[steps["approach"] == "applied"].itertuples():
        if step.step == "blank":
            figure, caption = blank_figure(folder, values)
        else:
            figure, caption = _distribution(values, step.step, facts["cutoffs"][step.step])
        if figure.charts:
            rule = f"The filter '{step.step}' passes features {step.rule}."
            figures.append((f"filter-{step.step}", figure, f"{rule} {caption.strip()}"))
    if all(facts["held_out"].values()) and len(steps):
        held = facts["held_out"]
        caption = f"Held out: {held['high']:,} of high and {held['low']:,} of low quality."
        figures.append(("filter-comparison", _comparison(steps), caption))
    return figures


def _distribution(values: pd.DataFrame, name: str, cutoff: float) -> tuple[Panels, str]:
    statistic = _STATISTICS[name]
    numbers = values[statistic.column].to_numpy(np.float64) * statistic.scale
    placed = np.isfinite(numbers) & ((numbers > 0) | (not statistic.log))
    if not placed.any():
        return Panels([]), ""
    numbers, quality = numbers[placed], values["quality"].to_numpy(str)[placed]
    colors = {kind: color for kind, color in QUALITY_COLORS.items() if kind in quality}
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
            by=np.repeat([HIGH, LOW], len(rows)),
            stacked=False,
        )
        charts.append(
            Chart(
                [bars],
                Axis("After the filter"),
                Axis("Held-out features left (%)", limits=(0, 100)),
                title=str(approach).capitalize(),
                colors={kind: QUALITY_COLORS[kind] for kind in (HIGH, LOW)},
                width=50 + 60 * len(rows),
            )
        )
    return Panels(charts)
