"""A heat map of the top features, with similar features and similar samples side by side."""

import altair as alt
import numpy as np
import pandas as pd
from scipy.cluster import hierarchy

from peaksift.analysis.stats.distances import z_scores
from peaksift.analysis.stats.zeros import log_areas
from peaksift.charts.parts import Figure, color_by
from peaksift.core.arrays import Floats, Ints
from peaksift.core.sampling import evenly
from peaksift.pages.report.results import Results

MOST_FEATURES, MOST_SAMPLES = 40, 150
_MOST_NAMED = 50
_MOST_WIDTH, _CELL, _ROW = 720, 22, 13  # pixels
_STRONGEST_Z = 2.5


def heat_map(results: Results, rows: Ints) -> Figure:
    """Of the features at `rows`, in the samples that were compared."""
    design, ids = results.design, results.features["feature"].to_numpy()[rows]
    columns = evenly(np.argsort(design.group, kind="stable"), MOST_SAMPLES)
    z = z_scores(log_areas(design.averaged(results.normalized[rows])))[:, columns]
    (down, _), (across, branches) = clustered(z), clustered(z.T)
    names, groups = design.names[columns][across], design.group[columns][across]
    z, ids = z[np.ix_(down, across)], ids[down]
    labels = [f"{name} {results.feature_names[name]}".strip() for name in ids]
    cells = pd.DataFrame(
        {
            "feature": ids.repeat(len(names)),
            "row": np.repeat(labels, len(names)),
            "sample": np.tile(names, len(ids)),
            "z": z.ravel().round(2),
        }
    ).dropna()
    width, order = min(_MOST_WIDTH, _CELL * len(names)), {"domain": names.tolist()}
    ramp = {"scheme": "redblue", "reverse": True, "clamp": True}
    body = (
        alt.Chart(cells, width=width, height=_ROW * len(ids))
        .mark_rect()
        .encode(
            alt.X(
                "sample:N",
                scale=order,
                axis={"labelAngle": -90, "labelOverlap": False}
                if len(names) <= _MOST_NAMED
                else None,
            ),
            alt.Y("row:N", scale={"domain": labels}, axis={"labelOverlap": False}),
            alt.Color(
                "z:Q", title="z-score", scale=ramp | {"domain": [-_STRONGEST_Z, _STRONGEST_Z]}
            ),
        )
    )
    members = pd.DataFrame({"sample": names, "group": groups})
    strip = (
        alt.Chart(members, width=width, height=10)
        .mark_rect()
        .encode(
            alt.X("sample:N", scale=order, axis=None),
            color_by(members["group"], results.classes.colors),
        )
    )
    tree = (
        alt.Chart(branches, width=width, height=50)
        .mark_rule(color="#666", strokeWidth=1, tooltip=False)
        .encode(
            alt.X("x:Q", scale={"domain": [0, len(names)]}, axis=None),
            alt.Y("y:Q", axis=None),
            x2="x2",
            y2="y2",
        )
    )
    whole = alt.vconcat(tree, strip, body, spacing=2, title="Heat map of the top features")
    return whole.resolve_scale(color="independent").resolve_legend(color="independent")


def clustered(table: Floats) -> tuple[Ints, pd.DataFrame]:
    """The rows' order by Ward's clustering, and its tree as segments; row i stands at i + 0.5."""
    if len(table) < 2:
        return np.arange(len(table)), pd.DataFrame(columns=["x", "y", "x2", "y2"], dtype=float)
    links = hierarchy.linkage(np.nan_to_num(table), "ward", optimal_ordering=True)
    tree = hierarchy.dendrogram(links, no_plot=True)
    x, y = np.array(tree["icoord"]) / 10, np.array(tree["dcoord"]).round(3)
    ends = {"x": x[:, :-1], "y": y[:, :-1], "x2": x[:, 1:], "y2": y[:, 1:]}
    return np.array(tree["leaves"]), pd.DataFrame({key: end.ravel() for key, end in ends.items()})
