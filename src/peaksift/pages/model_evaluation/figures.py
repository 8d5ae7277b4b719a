"""The plots of a model's evaluation."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from peaksift.charts import chart as kit
from peaksift.charts.chart import Axis, Chart, Figure, Guide, Layer, Lines, Panels, Points
from peaksift.charts.palette import BLACK, GREY, LABEL_COLORS, UNLABELLED
from peaksift.core.arrays import Floats
from peaksift.quality.evaluation import measures
from peaksift.quality.evaluation.diagnostics import compared
from peaksift.quality.evaluation.validation import Trial
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.labels import BAD, GOOD
from peaksift.quality.models.model import numbers
from peaksift.quality.training.regressions import INTERCEPT

_UNIT = (0.0, 1.0)
_DIAGONAL = Lines(_UNIT, _UNIT, color=GREY, dashed=True)
_FOUND = Axis("Good features found (GFF)", limits=_UNIT)
_MOST_POINTS = 3000
_MOST_PANELS = 6


def roc(trials: Mapping[str, Trial], title: str = "ROC") -> Chart:
    """ROC curves, with a dot at each operating point."""
    layers: list[Layer] = [_DIAGONAL]
    for name, trial in trials.items():
        points = measures.curve(trial.probability, trial.good)
        layers.append(Lines(np.r_[0, points["FPR"]], np.r_[0, points["GFF"]], by=name))
        if trial.good.any() and not trial.good.all():
            kept = trial.probability >= operating_point(trial)
            layers.append(Points([kept[~trial.good].mean()], [kept[trial.good].mean()], by=name))
    return Chart(layers, Axis("Bad features kept", limits=_UNIT), _FOUND, title)


def operating_point(trial: Trial) -> float | Floats:
    """The thresholds of the calibration sets, or else the best on the trial's own curve."""
    if np.isfinite(trial.operating_point).all():
        return trial.operating_point
    return measures.operating_point(trial.probability, trial.good)


def found_against_fdr(trials: Mapping[str, Trial]) -> Chart:
    """What each false discovery rate buys."""
    layers: list[Layer | Guide] = [Guide(x=measures.TARGET_FDR)]
    for name, trial in trials.items():
        points = measures.curve(trial.probability, trial.good).query("FDR <= 0.5")
        layers.append(Lines(points["FDR"], points["GFF"], by=name))
    x = Axis("False discovery rate (FDR)", limits=(0, 0.5))
    return Chart(layers, x, _FOUND, "Found against noise")


def each(draw: Callable[[Trial], Chart], trials: Mapping[str, Trial]) -> Figure:
    """A chart for each model; small ones in a grid if there are several."""
    charts = [draw(trial) for trial in trials.values()]
    if len(charts) == 1:
        return charts[0]
    return Panels([replace(chart, width=215, height=170) for chart in charts], columns=4)


def reliability(trial: Trial) -> Chart:
    """The share of good features in each tenth of probability."""
    bins = measures.reliability(trial.probability, trial.good)
    x, counts = bins["probability"], [f"{count} features" for count in bins["features"]]
    layers = [
        _DIAGONAL,
        kit.Intervals(x, bins["low"], y2=bins["high"], opacity=0.4),
        Points(x, bins["good"], names=counts),
    ]
    y = Axis("Share labelled Good", limits=_UNIT)
    return Chart(layers, Axis("Probability", limits=_UNIT), y, f"Reliability of {trial.model}")


def probabilities(trial: Trial) -> Chart:
    """Held-out probabilities, by label."""
    edges, labels = np.linspace(0, 1, 21).tolist(), np.where(trial.good, GOOD, BAD)
    point = float(np.mean(operating_point(trial)))
    layers: list[Layer | Guide] = [
        kit.histogram(trial.probability, edges, labels),
        Guide(x=point),
    ]
    x, colors = Axis("Probability", limits=_UNIT), _colors(labels)
    titles = f"Scores of {trial.model}", f"Operating point {point:.3g}"
    return Chart(layers, x, Axis("Features"), *titles, colors=colors)


def learning_curve(curve: pd.DataFrame, column: str, label: str) -> Chart:
    """A measure of held-out success against the number of labels."""
    means = curve.groupby(["model", "labels"], sort=False)[column].mean().reset_index()
    layers = [
        Points(curve["labels"], curve[column], by=curve["model"], opacity=0.35, size=20),
        Lines(means["labels"], means[column], by=means["model"], markers=True),
    ]
    return Chart(layers, Axis("Labels trained on"), Axis(label))


def leading_terms(terms: pd.DataFrame) -> pd.DataFrame:
    """The metrics' terms, weightiest first, with that `weight`."""
    column = next(name for name in ("z", "standardised", "importance") if name in terms)
    metrics = terms[terms["term"] != INTERCEPT].assign(weight=terms[column])
    return metrics.sort_values("weight", key=np.abs, ascending=False, kind="stable")


def weights(terms: pd.DataFrame) -> Chart:
    """The 15 weightiest metrics."""
    top = leading_terms(terms).head(15)
    kinds = {"z": "Estimate over its standard error", "standardised": "Standardised coefficient"}
    label = next((text for name, text in kinds.items() if name in terms), "Importance (Gini)")
    return Chart([kit.Bars(top["weight"], top["term"])], Axis(label), height=30 + 18 * len(top))


def stability(terms: pd.DataFrame, values: pd.DataFrame) -> Panels:
    """The leading terms in fits to fewer labels, against their values from all labels."""
    charts = []
    for _, term in leading_terms(terms).head(_MOST_PANELS).iterrows():
        fits, whole = values[values["term"] == term["term"]], term.iloc[1]
        layers: list[Layer | Guide] = [
            Guide(y=whole),
            Points(fits["labels"], fits["value"], size=16),
        ]
        if "std_error" in term:
            ends, margin = [0, values["labels"].max()], 2 * term["std_error"]
            layers.insert(0, kit.Band(ends, whole - margin, y2=whole + margin, color=GREY))
        y = Axis(terms.columns[1].capitalize())
        charts.append(Chart(layers, Axis("Labels"), y, term["term"], width=260, height=150))
    return Panels(charts)


def agreements(opinions: Mapping[str, Floats], labels: pd.Series) -> Panels:
    """One model's probabilities against another's, as they are and as ranks."""
    step = math.ceil(len(labels) / _MOST_POINTS)
    by = labels.replace("", UNLABELLED).to_numpy()[::step]
    charts = []
    for a, b in compared(opinions)[: _MOST_PANELS // 2]:
        pair = pd.DataFrame({a: opinions[a], b: opinions[b]})
        for title, shown in (("Probabilities", pair), ("Ranks", pair.rank())):
            points = Points(shown[a][::step], shown[b][::step], by=by, size=12, opacity=0.6)
            charts.append(Chart([points], Axis(a), Axis(b), title, colors=_colors(by)))
    return Panels(charts, columns=2)


def violins(examples: LabelledFeatures, metrics: Sequence[str]) -> Panels:
    """Each metric's distribution among Good and among Bad features, with its median."""
    charts = []
    for name in metrics:
        values = numbers(examples.table, name)
        low, high = np.quantile(values[np.isfinite(values)], [0.005, 0.995])
        grid = np.linspace(low, high, 48)
        layers: list[Layer] = []
        for place, (label, rows) in enumerate(((BAD, ~examples.good), (GOOD, examples.good))):
            if len(own := values[rows & np.isfinite(values)]):
                half = 0.45 * _density(own, grid)
                layers.append(kit.Band(grid, place - half, y2=place + half, by=label, opacity=0.7))
                layers.append(Points([np.median(own)], [place], color=BLACK, names="Median"))
        colors = _colors([GOOD, BAD])
        charts.append(
            Chart(layers, Axis(name), Axis(hidden=True), colors=colors, width=220, height=110)
        )
    return Panels(charts, columns=4)


def _density(values: Floats, grid: Floats) -> Floats:
    """A Gaussian kernel density with its top at 1, by Silverman's rule."""
    spread = np.subtract(*np.quantile(values, [0.75, 0.25])) / 1.34
    bandwidth = max(0.9 * spread * len(values) ** -0.2, grid[1] - grid[0], 1e-12)
    density = np.exp(-0.5 * ((grid[:, None] - values) / bandwidth) ** 2).sum(axis=1)
    return density / max(density.max(), 1e-12)


def _colors(labels: Sequence[str] | np.ndarray) -> dict[str, str]:
    present = set(labels)
    return {k: v for k, v in LABEL_COLORS.items() if k in present}
