"""The filters' diagnostic plots, after figures 3 to 8 of Schiffman 2019."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from peaksift.analysis.filters.base import Distribution
from peaksift.analysis.filters.methods import FILTERS
from peaksift.charts.palette import HIGH, LOW, QUALITY_COLORS, UNKNOWN
from peaksift.charts.parts import Figure, color_by, guide, panels
from peaksift.io.results import read_csv
from peaksift.pages.report.results import read_filter_steps

QUALITY_SOURCES = {
    "labels": "High and low quality are the labels Good and Bad.",
    "classifier": "For lack of labels, features that the classifier is sure of stand in for high "
    "and low quality.",
    "none": "No feature is of known quality, so the cut-offs could not be learnt or checked.",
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
        plot = FILTERS[step.step].plot
        if isinstance(plot, Distribution):
            figure, caption = _distribution(values, step.step, plot, facts["cutoffs"][step.step])
        else:
            details = read_csv(folder / f"{step.step}.csv", ("feature", "batch"))
            figure, caption = plot(details.merge(values[["feature", "quality"]], on="feature"))
        if not isinstance(figure, alt.ConcatChart) or figure.concat:
            rule = f"The filter '{step.step}' passes features {step.rule}."
            figures.append((f"filter-{step.step}", figure, f"{rule} {caption.strip()}"))
    if all(facts["held_out"].values()) and len(steps):
        held = facts["held_out"]
        caption = f"Held out: {held['high']:,} of high and {held['low']:,} of low quality."
        figures.append(("filter-comparison", _comparison(steps), caption))
    return figures


def _distribution(
    values: pd.DataFrame, name: str, statistic: Distribution, cutoff: float
) -> tuple[Figure, str]:
    numbers = values[statistic.column].to_numpy(np.float64) * statistic.scale
    placed = np.isfinite(numbers) & ((numbers > 0) | (not statistic.log))
    if not placed.any():
        return panels([]), ""
    table = pd.DataFrame({"quality": values["quality"], "value": numbers})[placed]
    kinds = [kind for kind in QUALITY_COLORS if kind in set(table["quality"])]
    color, limit = color_by(table["quality"], QUALITY_COLORS), cutoff * statistic.scale
    axis: dict[str, Any] = {"title": statistic.label}
    axis["scale"] = {"type": "log" if statistic.log else "linear"}
    box = (
        alt.Chart(table)
        .mark_boxplot()
        .encode(alt.X("quality:N", scale={"domain": kinds}), alt.Y("value:Q", **axis), color)
    )
    boxes = alt.layer(box, guide(y=limit, label="cut-off"), title=f"Filter '{name}'")
    curves = alt.Chart(_frequencies(table, statistic.log)).encode(
        alt.X("value:Q", **axis), alt.Y("share:Q", title="Features (%)"), color
    )
    shares = alt.layer(curves.mark_line(), curves.mark_circle(), guide(x=limit, label="cut-off"))
    caption = "The statistic's distribution by quality, as boxes and as frequencies."
    if not placed.all():
        caption += f" {np.sum(~placed):,} features have a value that cannot be drawn, or none."
    return panels([boxes, shares], columns=2), caption


def _frequencies(table: pd.DataFrame, log: bool) -> pd.DataFrame:
    scaled = np.log10(table["value"]) if log else table["value"]
    # Bins narrower than the steps of a share of few samples would draw a comb.
    edges = np.histogram_bin_edges(scaled, min(20, scaled.nunique()))
    centres = (edges[1:] + edges[:-1]) / 2
    return pd.concat(
        pd.DataFrame(
            {
                "quality": kind,
                "value": 10**centres if log else centres,
                "share": 100 * np.histogram(own, edges)[0] / len(own),
            }
        )
        for kind, own in scaled.groupby(table["quality"])
    )


def _comparison(steps: pd.DataFrame) -> Figure:
    charts = []
    for approach, rows in steps.groupby("approach", sort=False):
        left = pd.DataFrame(
            {
                "step": np.tile(rows["step"], 2),
                "quality": np.repeat([HIGH, LOW], len(rows)),
                "share": 100 * np.concatenate([rows["high_kept"], rows["low_kept"]]),
            }
        )
        charts.append(
            alt.Chart(left, title=str(approach).capitalize(), width=50 + 60 * len(rows))
            .mark_bar()
            .encode(
                alt.X("step:N", title="After the filter"),
                alt.Y("share:Q", title="Held-out features left (%)", scale={"domain": [0, 100]}),
                color_by(left["quality"], QUALITY_COLORS),
                xOffset="quality:N",
            )
        )
    return panels(charts)
