"""Part 2: were the runs sound?"""

import altair as alt
import numpy as np
import pandas as pd

from peaksift.analysis.assessment import injections
from peaksift.charts.parts import Figure, color_by
from peaksift.core.arrays import Floats, Ints
from peaksift.core.quality import RunQuality
from peaksift.core.sampling import evenly
from peaksift.pages.report.calibration import add_mass_error
from peaksift.pages.report.document import Document
from peaksift.pages.report.estimates import estimates_table
from peaksift.pages.report.known import add_internal_standards
from peaksift.pages.report.results import Results
from peaksift.pages.report.sequence import WIDTH, add_drift, add_peaks
from peaksift.pages.report.verdict import add_normalizations

_MOST_CURVES, _FEW_CURVES = 60, 6
_SUSPECT = (injections.FAILED, injections.UNUSUAL)
_HEADINGS = {
    "sample": "Run",
    "polarity": "Polarity",
    "signal": "Relative signal",
    "correlation": "Correlation",
    "peaks": "Peaks",
    "shift_seconds": "Largest shift (s)",
    "mass_error_ppm": "Mass error (ppm)",
    "status": "Status",
    "reason": "How it differs",
}


def add_runs(page: Document, results: Results) -> None:
    """The runs that stand out, the plots that show why, and the settings estimated from them."""
    page.section("2. Were the runs sound?", "Runs")
    measures = results.assessment["injections"]
    outliers = set(measures["sample"][measures["status"].isin(_SUSPECT)])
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
    page: Document, results: Results, measures: pd.DataFrame, outliers: set[str]
) -> None:
    _add_outliers(page, results, measures)
    if results.quality is None:
        page.note(
            "Chromatograms, peak counts, retention correction and mass error need the raw runs; "
            "this report was made from a feature table."
        )
    else:
        _add_curves(page, results, results.quality, outliers)
        add_peaks(page, results, results.quality, outliers)
        add_mass_error(page, results, results.quality, outliers)
    add_drift(page, results, outliers)
    add_internal_standards(page, results)
    add_normalizations(page, results)
    with page.folded("The numbers for each run"):
        page.table(
            measures.drop(columns="reason")
            .dropna(axis=1, how="all")
            .round(3)
            .rename(columns=_HEADINGS),
            "Relative signal is the median ratio to the kept features' typical areas. The "
            "correlation is Spearman's, with those areas.",
        )


def _add_outliers(page: Document, results: Results, measures: pd.DataFrame) -> None:
    shown = measures.filter(["sample", "polarity", "status", "reason"]).rename(columns=_HEADINGS)
    suspect, fewest = measures["status"].isin(_SUSPECT), injections.FEWEST_PEERS
    if suspect.any():
        page.table(shown[suspect], "These runs stay in every table and test.")
    elif injections.samples_and_qcs(results.samples).sum() < fewest:
        page.note(f"Outlying runs were not looked for: that takes {fewest} samples or QCs.")
    else:
        page.text("No sample or QC failed, or is unlike the others of its kind.")
    if (level := measures["status"].ne("") & ~suspect).any():
        with page.folded(f"Dilute or concentrated samples ({level.sum()})"):
            page.table(shown[level], "Their total signal differs, but their profile is as usual.")


def _add_curves(page: Document, results: Results, quality: RunQuality, outliers: set[str]) -> None:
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


def _drawn_runs(results: Results, outliers: set[str]) -> Ints:
    """The outlying runs, and then an equal share of each class."""
    odd = [index for index, sample in enumerate(results.samples) if sample.name in outliers]
    classes, runs = results.classes, np.arange(len(results.samples))
    if len(runs) <= _MOST_CURVES:
        return runs
    odd = odd[: _MOST_CURVES // 2]
    share = max(1, (_MOST_CURVES - len(odd)) // len(classes.colors))
    chosen = [run for name in classes.colors for run in evenly(runs[classes.names == name], share)]
    return np.unique([*odd, *chosen][:_MOST_CURVES])
