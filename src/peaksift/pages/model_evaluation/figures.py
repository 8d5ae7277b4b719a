"""The plots of a model's evaluation."""

import math
from collections.abc import Callable, Mapping, Sequence

import altair as alt
import numpy as np
import pandas as pd

from peaksift.charts.palette import BLACK, GREY, LABEL_COLORS, UNLABELLED, colors_for
from peaksift.charts.parts import Figure, color_by, guide, histogram, panels
from peaksift.core.arrays import Floats
from peaksift.quality.evaluation import measures
from peaksift.quality.evaluation.diagnostics import compared
from peaksift.quality.evaluation.validation import ModelTrial
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.labels import BAD, GOOD
from peaksift.quality.models.model import numbers
from peaksift.quality.training.regressions import INTERCEPT

_UNIT = {"domain": [0, 1]}
_FOUND = alt.Y("GFF:Q", title="Share of good features found", scale=_UNIT)
_MOST_POINTS = 3000
_MOST_PANELS = 6


def roc(trials: Mapping[str, ModelTrial], title: str = "ROC") -> Figure:
    """ROC curves, with a dot at each operating point."""
    curves, dots = [], []
    for name, trial in trials.items():
        points = measures.curve(trial.probability, trial.good)
        from_zero = {column: np.r_[0, points[column]] for column in ("FPR", "GFF")}
        curves.append(pd.DataFrame(from_zero).assign(model=name))
        if trial.good.any() and not trial.good.all():
            kept = trial.probability >= operating_point(trial)
            dots.append((name, kept[~trial.good].mean(), kept[trial.good].mean()))
    lines = pd.concat(curves)
    x = alt.X("FPR:Q", title="Share of bad features kept", scale=_UNIT)
    encoding = x, _FOUND, color_by(lines["model"], colors_for(trials))
    return alt.layer(
        _diagonal(),
        alt.Chart(lines).mark_line().encode(*encoding),
        alt.Chart(pd.DataFrame(dots, columns=["model", "FPR", "GFF"]))
        .mark_circle()
        .encode(*encoding),
        title=title,
    )


def _diagonal() -> alt.Chart:
    line = alt.Chart(pd.DataFrame({"share": [0.0, 1.0]})).mark_line(color=GREY, strokeDash=[5, 3])
    return line.encode(x="share:Q", y="share:Q")


def operating_point(trial: ModelTrial) -> float | Floats:
    """The thresholds of the calibration sets, or else the best on the trial's own curve."""
    if np.isfinite(trial.operating_point).all():
        return trial.operating_point
    return measures.operating_point(trial.probability, trial.good)


def found_against_fdr(trials: Mapping[str, ModelTrial]) -> Figure:
    """What each share of noise buys."""
    curves = pd.concat(
        measures.curve(trial.probability, trial.good)[["FDR", "GFF"]].assign(model=name)
        for name, trial in trials.items()
    ).query("FDR <= 0.5")
    x = alt.X("FDR:Q", title="Share of noise", scale={"domain": [0, 0.5]})
    color = color_by(curves["model"], colors_for(trials))
    lines = alt.Chart(curves).mark_line().encode(x, _FOUND, color)
    return alt.layer(lines, guide(x=measures.TARGET_FDR), title="Found against noise")


def each(draw: Callable[[ModelTrial], Figure], trials: Mapping[str, ModelTrial]) -> Figure:
    """A chart for each model; small ones in a grid if there are several."""
    charts = [draw(trial) for trial in trials.values()]
    if len(charts) == 1:
        return charts[0]
    return panels([chart.properties(width=215, height=170) for chart in charts], columns=4)


def reliability(trial: ModelTrial) -> Figure:
    """The share of good features in each tenth of probability."""
    bins = measures.reliability(trial.probability, trial.good)
    bins = bins.assign(features=[f"{count} features" for count in bins["features"]])
    base = alt.Chart(bins).encode(alt.X("probability:Q", title="Probability", scale=_UNIT))
    return alt.layer(
        _diagonal(),
        base.mark_rule(opacity=0.4).encode(y="low:Q", y2="high"),
        base.mark_circle().encode(alt.Y("good:Q", title="Share labelled Good", scale=_UNIT)),
        title=f"Reliability of {trial.model}",
    )


def probabilities(trial: ModelTrial) -> Figure:
    """Held-out probabilities, by label."""
    edges, labels = np.linspace(0, 1, 21), np.where(trial.good, GOOD, BAD)
    point = float(np.mean(operating_point(trial)))
    return alt.layer(
        histogram(trial.probability, edges, "Probability", labels, LABEL_COLORS),
        guide(x=point),
        title=alt.Title(f"Scores of {trial.model}", subtitle=f"Operating point {point:.3g}"),
    )


def learning_curve(curve: pd.DataFrame, column: str, label: str) -> Figure:
    """A measure of held-out success against the number of labels."""
    trials = curve[["model", "labels"]].assign(value=curve[column])
    means = trials.groupby(["model", "labels"], sort=False, as_index=False).mean()
    encoding = (
        alt.X("labels:Q", title="Labels trained on"),
        alt.Y("value:Q", title=label),
        color_by(trials["model"], colors_for(trials["model"])),
    )
    return alt.layer(
        alt.Chart(trials).mark_circle(opacity=0.35, size=20).encode(*encoding),
        alt.Chart(means).mark_line().encode(*encoding),
        alt.Chart(means).mark_circle().encode(*encoding),
    )


def leading_terms(terms: pd.DataFrame) -> pd.DataFrame:
    """The metrics' terms, weightiest first, with that `weight`."""
    column = next(name for name in ("z", "standardised", "importance") if name in terms)
    metrics = terms[terms["term"] != INTERCEPT].assign(weight=terms[column])
    return metrics.sort_values("weight", key=np.abs, ascending=False, kind="stable")


def weights(terms: pd.DataFrame) -> Figure:
    """The 15 weightiest metrics."""
    top = leading_terms(terms).head(15)
    kinds = {"z": "Estimate over its standard error", "standardised": "Standardised coefficient"}
    label = next((text for name, text in kinds.items() if name in terms), "Importance (Gini)")
    bars = alt.Chart(top[["term", "weight"]], height=30 + 18 * len(top)).mark_bar()
    return bars.encode(alt.X("weight:Q", title=label), y="term:N")


def stability(terms: pd.DataFrame, values: pd.DataFrame) -> Figure:
    """The leading terms in fits to fewer labels, against their values from all labels."""
    charts = []
    x, y = alt.X("labels:Q", title="Labels"), alt.Y("value:Q", title=terms.columns[1].capitalize())
    for _, term in leading_terms(terms).head(_MOST_PANELS).iterrows():
        fits, whole = values.loc[values["term"] == term["term"], ["labels", "value"]], term.iloc[1]
        chart = alt.Chart(fits).mark_circle(size=16).encode(x, y) + guide(y=whole)
        if "std_error" in term:
            ends, margin = [0, values["labels"].max()], 2 * term["std_error"]
            band = pd.DataFrame({"labels": ends, "value": whole - margin, "top": whole + margin})
            shade = alt.Chart(band).mark_area(color=GREY, opacity=0.2).encode(x, y, y2="top")
            chart = shade + chart
        charts.append(chart.properties(title=term["term"], width=260, height=150))
    return panels(charts)


def agreements(opinions: Mapping[str, Floats], labels: pd.Series) -> Figure:
    """One model's probabilities against another's, as they are and as ranks."""
    step = math.ceil(len(labels) / _MOST_POINTS)
    named = labels.replace("", UNLABELLED).to_numpy()
    charts = []
    for a, b in compared(opinions)[: _MOST_PANELS // 2]:
        pair = pd.DataFrame({"first": opinions[a], "second": opinions[b]})
        for title, shown in (("Probabilities", pair), ("Ranks", pair.rank())):
            points = shown.assign(label=named)[::step]
            charts.append(
                alt.Chart(points, title=title)
                .mark_circle(size=12, opacity=0.6)
                .encode(
                    alt.X("first:Q", title=a),
                    alt.Y("second:Q", title=b),
                    color_by(points["label"], LABEL_COLORS),
                )
            )
    return panels(charts, columns=2)


def violins(examples: LabelledFeatures, metrics: Sequence[str]) -> Figure:
    """Each metric's distribution among Good and among Bad features, with its median."""
    charts = []
    for name in metrics:
        values = numbers(examples.table, name)
        low, high = np.quantile(values[np.isfinite(values)], [0.005, 0.995])
        grid = np.linspace(low, high, 48)
        x, y = alt.X("value:Q", title=name), alt.Y("place:Q", axis=None)
        layers = []
        for place, (label, rows) in enumerate(((BAD, ~examples.good), (GOOD, examples.good))):
            if len(own := values[rows & np.isfinite(values)]):
                half = 0.45 * _density(own, grid)
                shape = pd.DataFrame(
                    {"label": label, "value": grid, "place": place - half, "top": place + half}
                )
                median = pd.DataFrame({"name": ["Median"], "value": np.median(own), "place": place})
                color = color_by(shape["label"], LABEL_COLORS)
                layers += [
                    alt.Chart(shape).mark_area(opacity=0.7).encode(x, y, color, y2="top"),
                    alt.Chart(median).mark_circle(color=BLACK).encode(x, y),
                ]
        charts.append(alt.layer(*layers, width=220, height=110))
    return panels(charts, columns=4)


def _density(values: Floats, grid: Floats) -> Floats:
    """A Gaussian kernel density with its top at 1, by Silverman's rule."""
    spread = np.subtract(*np.quantile(values, [0.75, 0.25])) / 1.34
    bandwidth = max(0.9 * spread * len(values) ** -0.2, grid[1] - grid[0], 1e-12)
    density = np.exp(-0.5 * ((grid[:, None] - values) / bandwidth) ** 2).sum(axis=1)
    return density / max(density.max(), 1e-12)
