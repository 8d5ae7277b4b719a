"""The NMDS of one subset of the features (Kumler 2023, figure 6)."""

import numpy as np
import pandas as pd

from peaksift.charts.chart import Axis, Chart, Points
from peaksift.pages.report.classes import RunClasses
from peaksift.pages.report.words import counted


def subset_title(subset: str) -> str:
    """A subset of `multivariate.csv`, in words."""
    named = {"kept": "Kept features", "good": "Labelled Good"}
    return named.get(subset, subset.replace("probability>=", "Probability ≥ "))


def nmds_chart(summary: pd.Series, points: pd.DataFrame, classes: RunClasses, side: int) -> Chart:
    """A square panel, from the subset's `title` and its rows of the two tables of statistics."""
    x, y = points["nmds1"], points["nmds2"]
    reach = 0.56 * (max(np.ptp(x), np.ptp(y)) or 1)  # one scale for both axes: distances matter
    across, up = (
        Axis(label, limits=(middle - reach, middle + reach))
        for label, middle in (
            ("NMDS 1", (x.min() + x.max()) / 2),
            ("NMDS 2", (y.min() + y.max()) / 2),
        )
    )
    figures = [counted(summary["features"], "feature"), f"stress {summary['nmds_stress']:.3f}"]
    if np.isfinite(summary["r2"]):
        figures.insert(1, f"R² {summary['r2']:.3f}")
    by, size = points["sample"].map(classes.of_sample), 44 if len(points) < 200 else 14
    return Chart(
        [Points(x, y, by=by, names=points["sample"], size=size, opacity=0.85)],
        across,
        up,
        summary["title"],
        ", ".join(figures),
        colors=classes.colors,
        width=side,
        height=side,
    )
