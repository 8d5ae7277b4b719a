"""Part 3: which features are real?"""

import altair as alt
import numpy as np
import pandas as pd

from peaksift.charts.palette import BLUE, GREY, ORANGE
from peaksift.charts.parts import Figure, color_by, guide, histogram
from peaksift.core.sampling import evenly
from peaksift.pages.report.document import Document
from peaksift.pages.report.explorer import add_explorer
from peaksift.pages.report.filter_plots import QUALITY_SOURCES, filter_figures
from peaksift.pages.report.known import add_known
from peaksift.pages.report.names import add_names, read_candidates
from peaksift.pages.report.results import Results
from peaksift.pages.report.spectra import add_spectra
from peaksift.pages.report.words import count_of

KEPT, UNLIKELY, FILTERED = "Kept", "Low probability", "Other filter"
_COLORS = {KEPT: BLUE, FILTERED: ORANGE, UNLIKELY: GREY}
_MOST_POINTS = 20_000


def add_features(page: Document, results: Results) -> None:
    """The features' probabilities and places, the table of them all, and the filters' plots."""
    page.section("3. Which features are real?", "Features")
    if results.features.empty:
        page.note("No feature was found.", "The warnings in part 1 may say why.")
        add_known(page, results)
        return
    fate = np.select([results.kept, results.unlikely], [KEPT, UNLIKELY], FILTERED)
    table = results.features.assign(fate=fate).sort_values(
        "fate", key=lambda fates: fates.map(list(_COLORS).index), kind="stable"
    )
    if results.has("probability"):
        threshold = results.facts("classify")["threshold"]
        page.text(_verdict(results, threshold))
        page.show("probability", _probabilities(table, threshold))
    else:
        page.note("The features have no probability: it takes the raw runs, or a table of metrics.")
    _add_scatters(page, results, table)
    page.heading("Every feature")
    add_explorer(page, results)
    candidates = read_candidates(results)
    add_spectra(page, results, candidates)
    add_names(page, results, candidates)
    add_known(page, results)
    figures = filter_figures(results.folder / "filters", results.facts("filter"))
    if not figures or len(results.samples) == 1:
        return
    applied = results.facts("filter")["applied"]
    with page.folded("What the filters did" if applied else "What filters on the areas would do"):
        page.text(QUALITY_SOURCES[results.facts("filter")["quality_source"]])
        for name, figure, caption in figures:
            page.show(name, figure, caption)


def _verdict(results: Results, threshold: float) -> str:
    likely, kept = int((~results.unlikely).sum()), int(results.kept.sum())
    others = f", and {kept:,} of these passed the other filters too" if kept < likely else ""
    return (
        f"Of {count_of(len(results.features), 'feature')}, {likely:,} reached the probability "
        f"threshold of {threshold:.3g}{others}. Click a point or a row to see a feature's traces. "
        "To zoom into a plot, hold Ctrl and scroll; double-click to return."
    )


def _probabilities(table: pd.DataFrame, threshold: float) -> Figure:
    edges = np.linspace(0, 1, 21)
    bars = histogram(table["probability"], edges, "Probability", table["fate"], _COLORS)
    return alt.layer(bars, guide(x=threshold, label="threshold"), title="Probability")


def _add_scatters(page: Document, results: Results, table: pd.DataFrame) -> None:
    drawn = table.iloc[evenly(np.arange(len(table)), _MOST_POINTS)[::-1]]  # the kept on top
    remark = "" if len(drawn) == len(table) else f"An even sample of {len(drawn):,} is drawn."

    drawn = drawn.round({"med_cor": 3, "med_SNR": 2, "rt": 1})
    size = 30 if len(drawn) < 500 else 14 if len(drawn) < 5000 else 7

    def scatter(x: str, x_title: str, y: str, y_title: str) -> alt.Chart:
        return (
            alt.Chart(drawn[["feature", "fate", x, y]])
            .mark_circle(size=size, opacity=0.7)
            .encode(
                alt.X(f"{x}:Q", title=x_title),
                alt.Y(f"{y}:Q", title=y_title),
                color_by(drawn["fate"], _COLORS),
            )
        )

    if results.has("med_cor", "med_SNR"):
        chart = scatter("med_cor", "Peak shape (correlation)", "med_SNR", "Signal-to-noise ratio")
        page.show("shape_and_snr", chart.properties(title="Shape and noise"), remark)
    if results.has("mz", "rt"):
        chart = scatter("rt", "Retention time (s)", "mz", "m/z")
        chart = chart.properties(title="m/z and time", width=910, height=320)
        page.show("feature_map", chart, remark)
    else:
        page.note("There is no map of m/z and time: the table does not give both.")
