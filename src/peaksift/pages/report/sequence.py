"""The plots of part 2 that follow the order of injection."""

from collections.abc import Collection

import altair as alt
import numpy as np
import pandas as pd

from peaksift.analysis.assessment.injections import MOST_FEATURES, relative_signal
from peaksift.charts.palette import BLACK, VERMILION
from peaksift.charts.parts import Figure, color_by, guide, histogram, layered, panels
from peaksift.core.arrays import Floats, Ints
from peaksift.core.design import by_batch, of_type
from peaksift.core.nanstats import row_rsds
from peaksift.core.quality import RunQuality
from peaksift.core.sampling import evenly
from peaksift.pages.report.document import Document
from peaksift.pages.report.results import Results

_MOST_NAMED = 12
_USUAL_RSD_PERCENT = 30
_BY_QCS = {"bmis", "qc-drift"}
_MOST_BATCHES = 8
WIDTH = 390


def add_peaks(
    page: Document, results: Results, quality: RunQuality, outliers: Collection[str]
) -> None:
    """The number of peaks in each run."""
    if not quality.peaks.any():
        page.note("No peak was picked in any run, so there are no peak counts or mass errors.")
        return
    limits = {"domain": [0, float(quality.peaks.max()) * 1.08]}
    runs, x = along_sequence(results, quality.peaks)
    y = alt.Y("value:Q", title="Peaks", scale=limits)
    chart = run_points(results, runs, outliers, x, y).properties(title="Peaks in each run")
    page.show("peaks_per_run", chart, _ring_remark(outliers))


def along_sequence(results: Results, values: np.ndarray) -> tuple[pd.DataFrame, alt.X]:
    """Each `run`, its `kind`, `order` and `value`; and an axis of names if they are few."""
    order, label = _injection_order(results)
    names = np.array([sample.name for sample in results.samples])
    runs = pd.DataFrame(
        {"run": names, "kind": results.classes.names, "order": order, "value": values}
    )
    if len(order) > _MOST_NAMED:
        return runs, alt.X("order:Q", title=label)
    return runs, alt.X("run:N", title=label, scale={"domain": names[np.argsort(order)].tolist()})


def _injection_order(results: Results) -> tuple[Ints, str]:
    """Each run's rank in the order of injection, or in the sheet; and which of the two it is."""
    orders = [sample.order for sample in results.samples]
    if None in orders:
        return np.arange(1, len(orders) + 1), "Order in the sheet (injection order unknown)"
    keys = np.array(orders, np.float64)
    batches = list(dict.fromkeys(sample.batch for sample in results.samples))
    batch = np.array([batches.index(sample.batch) for sample in results.samples])
    counted_by_batch = len(set(orders)) < len(orders)
    sequence = np.lexsort((keys, batch) if counted_by_batch else (keys,))
    return np.argsort(sequence) + 1, "Injection order"


def run_points(
    results: Results, runs: pd.DataFrame, outliers: Collection[str], x: alt.X, y: alt.Y
) -> alt.LayerChart:
    """A point a run, with rings round the outlying ones and lines between batches."""
    size = 40 if len(runs) < 200 else 14
    rings = alt.Chart(runs[runs["run"].isin(outliers)]).mark_point(color=VERMILION, size=4 * size)
    points = alt.Chart(runs).mark_circle(size=size)
    return alt.LayerChart(
        layer=[
            points.encode(x, y, color_by(runs["kind"], results.classes.colors)),
            rings.encode(x, y),
            *_batch_guides(results),
        ],
        width=WIDTH,
    )


def _ring_remark(outliers: Collection[str]) -> str:
    return "Outlying runs are ringed; hover over one for its name." if outliers else ""


def _batch_guides(results: Results) -> list[alt.LayerChart]:
    """A line where each later batch starts, on a numbered axis along which batches do not mix."""
    batches = [results.samples[run].batch for run in np.argsort(_injection_order(results)[0])]
    starts = [place for place in range(1, len(batches)) if batches[place] != batches[place - 1]]
    if len(batches) <= _MOST_NAMED or len(starts) >= min(len(set(batches)), _MOST_BATCHES):
        return []
    return [guide(x=place + 0.5, label=f"batch {batches[place]}") for place in starts]


def add_drift(page: Document, results: Results, outliers: Collection[str]) -> None:
    """The signal's drift and the QCs' precision, before and after any normalisation."""
    if not results.kept.any():
        page.note("Drift of the signal cannot be shown, as no feature was kept.")
        return
    stages = {"": results.areas.values}
    if results.is_normalized:
        stages = {", as measured": results.areas.values, ", normalised": results.normalized}
    rows = evenly(np.flatnonzero(results.kept), MOST_FEATURES)
    signals = {
        stage: relative_signal(values[rows], results.samples) for stage, values in stages.items()
    }
    top = 1.08 * np.nanmax([1, *np.ravel([*signals.values()])])
    y = alt.Y("value:Q", title="Relative signal", scale={"domain": [0, top]})
    charts = [
        _drift(results, signal, y, f"Signal drift{stage}", outliers)
        for stage, signal in signals.items()
    ]
    qcs = of_type(results.samples, "qc")
    page.show("drift", panels(charts, 2), _drift_remark(qcs))
    if len(qcs) > 1:
        kept = np.ix_(np.flatnonzero(results.kept), np.array(qcs))
        charts = [
            _rsds(values[kept], f"Precision in QCs{stage}") for stage, values in stages.items()
        ]
        page.show("qc_rsd", panels(charts, 2), _rsd_remark(results, qcs))


def _rsd_remark(results: Results, qcs: list[int]) -> str:
    remarks = []
    if "rsd" in results.facts("filter")["applied"] and len(by_batch(results.samples, qcs)) > 1:
        remarks.append("The filter 'rsd' judges within batches, so some may exceed its limit.")
    if _BY_QCS.intersection(results.facts("normalize")["methods"]):
        remarks.append("The normalisation was fitted to these same QCs, which flatters it.")
    return " ".join(remarks)


def _drift_remark(qcs: list[int]) -> str:
    if not qcs:
        return "This study has no pooled QCs, so drift cannot be told from real differences."
    return "A line joins the pooled QCs of each batch, and should be flat."


def _drift(
    results: Results, signal: Floats, y: alt.Y, title: str, outliers: Collection[str]
) -> Figure:
    runs, x = along_sequence(results, signal)
    qcs = of_type(results.samples, "qc")
    batches = [f"QCs of batch {results.samples[run].batch}" for run in qcs]
    joined = runs.iloc[qcs].assign(batch=batches).dropna().sort_values("order")
    lines = alt.Chart(joined).mark_line(color=BLACK).encode(x, y, detail="batch:N")
    return layered(lines, run_points(results, runs, outliers, x, y), title=title, width=WIDTH)


def _rsds(values: Floats, title: str) -> Figure:
    percent = 100 * row_rsds(values)
    percent = percent[np.isfinite(percent)]
    bars = histogram(np.minimum(percent, 100), np.arange(0, 106, 5), "RSD (%)")
    summary = ""
    if len(percent):
        share = 100 * np.mean(percent <= _USUAL_RSD_PERCENT)
        summary = f"Median {np.median(percent):.0f} %; {share:.0f} % of features within 30 %"
    limit = guide(x=_USUAL_RSD_PERCENT)
    return layered(bars, limit, title=alt.Title(title, subtitle=summary), width=WIDTH)
