"""Part 2: were the runs sound?"""

import altair as alt
import numpy as np
import pandas as pd

from peaksift.charts.parts import Figure, color_by
from peaksift.core.arrays import Floats, Ints
from peaksift.core.quality import RunQuality
from peaksift.pages.report.document import Document
from peaksift.pages.report.estimates import estimates_table
from peaksift.pages.report.results import Results
from peaksift.pages.report.run_measures import FEWEST_PEERS, can_judge
from peaksift.pages.report.sampling import evenly
from peaksift.pages.report.sequence import WIDTH, add_drift, add_peaks

_MOST_CURVES, _FEW_CURVES = 60, 6


def add_runs(
    page: Document, results: Results, measures: pd.DataFrame, outliers: dict[str, list[str]]
) -> None:
    """The runs that stand out, the plots that show why, and the settings estimated from them."""
    page.section("2. Were the runs sound?", "Runs")
    if len(results.samples) > 1:
        _add_comparison(page, results, measures, outliers)
    else:
        if results.quality is not None:
            _add_curves(page, results, results.quality, outliers)
        page.note(
            "Retention correction, mass error, drift and outliers come from comparing runs, and "
            "there is only one."
        )
    if len(estimates := estimates_table(results.provenance)):
        page.heading("Settings chosen automatically")
        page.table(estimates, "provenance.json has every value, run by run where they differ.")


def _add_comparison(
    page: Document, results: Results, measures: pd.DataFrame, outliers: dict[str, list[str]]
) -> None:
    _add_verdict(page, results, outliers)
    if results.quality is None:
        page.note(
            "Chromatograms, peak counts, retention correction and mass error need the raw runs; "
            "this report was made from a feature table."
        )
    else:
        _add_curves(page, results, results.quality, outliers)
        add_peaks(page, results, results.quality, outliers)
    add_drift(page, results, outliers)
    with page.folded("The numbers for each run"):
        page.table(
            measures.dropna(axis=1, how="all").round(3),
            "Relative signal is the median ratio to the kept features' typical areas, and likeness "
            "is the rank correlation with those areas.",
        )


def _add_verdict(page: Document, results: Results, outliers: dict[str, list[str]]) -> None:
    if not can_judge(results):
        page.note(f"Outlying runs were not looked for: that takes {FEWEST_PEERS} samples or QCs.")
    elif outliers:
        ways = ["; ".join(reasons) for reasons in outliers.values()]
        page.table(
            pd.DataFrame({"Outlying run": list(outliers), "How it differs": ways}),
            "These runs stay in every table and test. A dilute or unusual sample stands out just "
            "as a failed injection does.",
        )
    else:
        page.text("No sample or QC stands out from the others of its kind.")


def _add_curves(
    page: Document, results: Results, quality: RunQuality, outliers: dict[str, list[str]]
) -> None:
    runs = _drawn_runs(results, outliers)
    remark = ""
    if len(runs) < len(results.samples):
        remark = f"{len(runs)} of {len(results.samples):,} runs are drawn, outlying ones first."

    def curves(values: Floats, title: str, label: str) -> Figure:
        points = values.shape[1]
        lines = pd.DataFrame(
            {
                "run": np.array(quality.samples)[runs].repeat(points),
                "kind": results.classes.names[runs].repeat(points),
                "time": quality.times[runs].ravel().round(1),
                "value": values[runs].ravel(),
            }
        )
        return (
            alt.Chart(lines, title=title, width=WIDTH if len(results.samples) > 1 else 2 * WIDTH)
            .mark_line(strokeWidth=1 if len(runs) > _FEW_CURVES else 1.5, opacity=0.75)
            .encode(
                alt.X("time:Q", title="Retention time (s)"),
                alt.Y("value:Q", title=label),
                color_by(lines["kind"], results.classes.colors),
                detail="run:N",
            )
        )

    ions = curves(quality.total_ions, "Total ion chromatograms", "Total intensity")
    alike = "Runs of one kind should lie close together. " if len(runs) > 1 else ""
    page.show("total_ions", ions, alike + remark)
    if np.nan_to_num(quality.shift_seconds).any():
        shifts = quality.shift_seconds.round(2)
        chart = curves(shifts, "Retention correction", "Aligned minus own time (s)")
        page.show("retention_correction", chart, remark)
    elif len(results.samples) > 1:
        page.note(f"No retention time was corrected: {_why_unaligned(results)}.")


def _why_unaligned(results: Results) -> str:
    if results.settings["align"]["method"] == "none":
        return "align.method is none"
    return "the runs agree already, or could not be aligned (see the warnings)"


def _drawn_runs(results: Results, outliers: dict[str, list[str]]) -> Ints:
    """The outlying runs, and then an equal share of each class."""
    odd = [index for index, sample in enumerate(results.samples) if sample.name in outliers]
    classes, runs = results.classes, np.arange(len(results.samples))
    if len(runs) <= _MOST_CURVES:
        return runs
    odd = odd[: _MOST_CURVES // 2]
    share = max(1, (_MOST_CURVES - len(odd)) // len(classes.colors))
    chosen = [run for name in classes.colors for run in evenly(runs[classes.names == name], share)]
    return np.unique([*odd, *chosen][:_MOST_CURVES])
