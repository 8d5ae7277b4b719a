"""The principal components of the samples and QCs, coloured by a column of the reader's choice."""

import altair as alt
import numpy as np
import pandas as pd

from peaksift.charts.data import unreserved
from peaksift.charts.palette import BLUE, GREY, colors_for
from peaksift.charts.parts import Figure, guide
from peaksift.core.design import column
from peaksift.core.samples import NOT_AVAILABLE
from peaksift.core.sampling import evenly
from peaksift.io.delimited.numbers import parse_number, proven_marks
from peaksift.pages.report.document import Document
from peaksift.pages.report.results import Results

_SIDE = 340
_MOST_LOADINGS = 5000
_RANGE_COLORS = ("#440154", "#3b528b", "#21918c", "#5ec962", "#e3c800")  # viridis, its end darker
_NO_VALUE = "No value"

Coloring = tuple[list[str], dict[str, str]]  # a name an injection, and each name's colour


def add_pca(page: Document, results: Results) -> None:
    """Scores and loadings of the first two components."""
    scores, shares = results.statistics["pca"], results.facts("statistics")["pca_explained"]
    if len(shares) < 2:
        page.note("There is no PCA: it takes three samples or QCs, and two features that vary.")
        return
    titles = [f"PC {number + 1} ({100 * shares[number]:.0f} %)" for number in range(2)]
    page.show("pca", _scores_chart(results, scores, titles))
    page.show("pca_loadings", _loadings_chart(results, titles))


def colorings(results: Results, names: pd.Series) -> dict[str, Coloring]:
    """The groups, and then each column of the sheet in which these injections differ."""
    rows = pd.Index([sample.name for sample in results.samples]).get_indexer(names)
    samples, group = [results.samples[row] for row in rows], results.settings["stats"]["group"]
    classes = results.classes.names[rows].tolist()
    found = {group: (classes, {k: v for k, v in results.classes.colors.items() if k in classes})}
    extra = dict.fromkeys(key for sample in samples for key in sample.extra)
    for heading in ("group", "batch", "order", "volume", *extra):
        cells = ["" if cell in NOT_AVAILABLE else cell for cell in column(samples, heading, "")]
        if heading not in found and len(set(cells) - {""}) > 1:
            is_name = heading.casefold() in ("batch", str(results.settings["stats"]["subject"]))
            cells, colors = (None if is_name else _by_range(cells)) or _by_name(cells)
            if len(colors) > len(_RANGE_COLORS) and len(colors) == len(cells) - cells.count(""):
                continue  # another name for each injection
            colors |= {_NO_VALUE: GREY} if "" in cells else {}
            found[heading] = [cell or _NO_VALUE for cell in cells], colors
    return found


def _by_name(cells: list[str]) -> Coloring:
    return cells, colors_for(filter(None, cells))


def _by_range(cells: list[str]) -> Coloring | None:
    """Numbers in five ranges of as many injections, from dark to light; None for text."""
    marks = proven_marks(cells)
    mark = marks.pop() if len(marks) == 1 else None
    try:
        numbers = pd.Series([parse_number(cell, mark) for cell in cells])
    except ValueError:
        return None
    few = numbers.nunique() <= len(_RANGE_COLORS)
    place = numbers.rank(method="dense" if few else "min") - 1
    part = place * len(_RANGE_COLORS) // (numbers.nunique() if few else numbers.count())
    ends = numbers.groupby(part).agg(["min", "max"])
    words = {
        key: " to ".join(dict.fromkeys(f"{end:.6g}" for end in row)) for key, row in ends.iterrows()
    }
    colors = {text: _RANGE_COLORS[int(key)] for key, text in words.items()}
    return [words.get(key, "") for key in part], colors


def _scores_chart(results: Results, scores: pd.DataFrame, titles: list[str]) -> Figure:
    """The sheet's headings and cells enter as values of parameters, never in an expression."""
    choices = colorings(results, scores["sample"])
    is_qc = scores["sample"].isin([s.name for s in results.samples if s.type == "qc"])
    points = scores[["sample", "pc1", "pc2"]].assign(
        type=np.where(is_qc, "Pooled QC", "Study sample"),
        **{f"column{place}": cells for place, (cells, _) in enumerate(choices.values())},
    )
    palettes = [colors for _, colors in choices.values()]
    menu = alt.binding_select(
        options=list(range(len(choices))), labels=list(choices), name="Colour by "
    )
    colors = [alt.ExprRef(f"colors[choice][{place}]") for place in range(max(map(len, palettes)))]
    scale = alt.Scale(domain=alt.ExprRef("names[choice]"), range=colors)
    shapes = {"domain": ["Study sample", "Pooled QC"], "range": ["circle", "diamond"]}
    return (
        alt.Chart(points.sort_values("type", ascending=False, kind="stable"), title="PCA")
        .transform_calculate(shown="datum['column' + choice]")
        .mark_point(filled=True, size=60 if len(points) < 200 else 20, opacity=0.85)
        .encode(
            alt.X("pc1:Q", title=titles[0]),
            alt.Y("pc2:Q", title=titles[1]),
            alt.Color("shown:N", scale=scale, legend={"title": None}),
            alt.Shape("type:N", scale=shapes, legend={"title": None} if is_qc.any() else None),
        )
        .add_params(
            alt.param("choice", value=0, bind=menu),
            alt.param("names", value=[unreserved(list(colors)) for colors in palettes]),
            alt.param("colors", value=[list(colors.values()) for colors in palettes]),
        )
        .properties(width=_SIDE, height=_SIDE)
    )


def _loadings_chart(results: Results, titles: list[str]) -> Figure:
    loadings = results.statistics["pca_loadings"][["feature", "pc1", "pc2"]]
    by_size = np.argsort(np.hypot(loadings["pc1"], loadings["pc2"]).to_numpy(), kind="stable")
    drawn = loadings.iloc[evenly(by_size, _MOST_LOADINGS)].round(5)
    points = (
        alt.Chart(drawn.assign(name=drawn["feature"].map(results.feature_names)))
        .mark_circle(size=26 if len(drawn) < 1000 else 10, opacity=0.6, color=BLUE)
        .encode(alt.X("pc1:Q", title=titles[0]), alt.Y("pc2:Q", title=titles[1]))
    )
    layers = alt.layer(points, guide(x=0), guide(y=0))
    return layers.properties(title="PCA loadings", width=_SIDE, height=_SIDE)
