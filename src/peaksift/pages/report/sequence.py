"""The plots of part 2 that follow the order of injection."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from peaksift.charts.chart import (
    Axis,
    Chart,
    Guide,
    Intervals,
    Layer,
    Lines,
    Panels,
    Points,
    histogram,
)
from peaksift.charts.palette import BLACK, VERMILION
from peaksift.core.arrays import Floats
from peaksift.core.design import by_batch, of_type
from peaksift.core.nanstats import row_rsds
from peaksift.core.quality import RunQuality
from peaksift.pages.report.document import Document
from peaksift.pages.report.results import Results
from peaksift.pages.report.run_measures import relative_signal

_MOST_NAMED = 12
_USUAL_RSD_PERCENT = 30
_NOTABLE_DRIFT = 1.25
_BY_QCS = {"bmis", "qc-drift"}
_MOST_BATCHES = 8
WIDTH = 390


def add_peaks(
    page: Document, results: Results, quality: RunQuality, outliers: Collection[str]
) -> None:
    """Peaks a run, and mass error."""
    if not quality.peaks.any():
        page.note("No peak was picked in any run, so there are no peak counts or mass errors.")
        return
    limits = (0, float(quality.peaks.max()) * 1.08)
    peaks = Axis("Peaks", limits=limits, integer=True)
    page.show(
        "peaks_per_run",
        _over_order(results, quality.peaks, peaks, "Peaks in each run", outliers),
        _ring_remark(outliers),
    )
    error, spread = quality.mass_error_ppm, quality.mass_spread_ppm
    chart = _over_order(results, error, Axis("Mass error (ppm)"), "Mass error", outliers)
    order, classes = _places(results)[0], results.classes.names
    faint = float(np.clip(60 / len(order), 0.06, 0.4))  # or many bars would bury the points
    bars = Intervals(order, error - spread, y2=error + spread, by=classes, opacity=faint)
    page.show("mass_error", replace(chart, layers=[bars, *chart.layers, Guide(y=0)]))


def _places(results: Results) -> tuple[np.ndarray, Axis]:
    """Each run's place along an axis: its name where runs are few, or else its number."""
    order, label = _injection_order(results)
    if len(order) > _MOST_NAMED:
        return order, Axis(label, integer=True)
    names = np.array([sample.name for sample in results.samples])
    return names, Axis(label, categories=names[np.argsort(order)].tolist())


def _injection_order(results: Results) -> tuple[Floats, str]:
    """Each run's rank in the order of injection, or in the sheet; and which of the two it is."""
    orders = [sample.order for sample in results.samples]
    if None in orders:
        return np.arange(1.0, len(orders) + 1), "Order in the sheet (injection order unknown)"
    keys = np.array(orders, np.float64)
    batches = list(dict.fromkeys(sample.batch for sample in results.samples))
    batch = np.array([batches.index(sample.batch) for sample in results.samples])
    counted_by_batch = len(set(orders)) < len(orders)
    sequence = np.lexsort((keys, batch) if counted_by_batch else (keys,))
    return np.argsort(sequence).astype(np.float64) + 1, "Injection order"


def _over_order(
    results: Results, values: np.ndarray, y: Axis, title: str, outliers: Collection[str]
) -> Chart:
    order, x = _places(results)
    names, size = [sample.name for sample in results.samples], 40 if len(order) < 200 else 14
    points = Points(order, values, by=results.classes.names, names=names, size=size)
    odd = np.isin(names, list(outliers))
    rings = Points(
        order[odd],
        values[odd],
        names=np.array(names)[odd],
        color=VERMILION,
        size=4 * size,
        hollow=True,
    )
    layers: list[Layer | Guide] = [rings, points, *_batch_guides(results)]
    return Chart(layers, x, y, title, colors=results.classes.colors, width=WIDTH)


def _ring_remark(outliers: Collection[str]) -> str:
    return "Outlying runs are ringed; hover over one for its name." if outliers else ""


def _batch_guides(results: Results) -> list[Guide]:
    """A line where each later batch starts, on a numbered axis along which batches do not mix."""
    batches = [results.samples[run].batch for run in np.argsort(_injection_order(results)[0])]
    starts = [place for place in range(1, len(batches)) if batches[place] != batches[place - 1]]
    if len(batches) <= _MOST_NAMED or len(starts) >= min(len(set(batches)), _MOST_BATCHES):
        return []
    return [Guide(x=place + 0.5, label=f"batch {batches[place]}") for place in starts]


def add_drift(page: Document, results: Results, outliers: Collection[str]) -> None:
    """The signal's drift and the QCs' precision, before and after any normalisation."""
    if not results.kept.any():
        page.note("Drift of the signal cannot be shown, as no feature was kept.")
        return
    stages = {"": results.areas.values}
    if results.is_normalized:
        stages = {", as measured": results.areas.values, ", normalised": results.normalized}
    signals = {stage: relative_signal(results, values) for stage, values in stages.items()}
    y = Axis("Relative signal", limits=(0, 1.08 * np.nanmax([1, *np.ravel([*signals.values()])])))
    charts = [
        _drift(results, signal, y, f"Signal drift{stage}", outliers)
        for stage, signal in signals.items()
    ]
    qcs = of_type(results.samples, "qc")
    page.show("drift", Panels(charts, 2), _drift_remark(results, [*signals.values()][-1][qcs]))
    if len(qcs) > 1:
        kept = np.ix_(np.flatnonzero(results.kept), np.array(qcs))
        charts = [
            _rsds(values[kept], f"Precision in QCs{stage}") for stage, values in stages.items()
        ]
        page.show("qc_rsd", Panels(charts, 2), _rsd_remark(results, qcs))


def _rsd_remark(results: Results, qcs: list[int]) -> str:
    remarks = []
    if "rsd" in results.facts("filter")["applied"] and len(by_batch(results.samples, qcs)) > 1:
        remarks.append("The filter 'rsd' judges within batches, so some may exceed its limit.")
    if _BY_QCS.intersection(results.facts("normalize")["methods"]):
        remarks.append("The normalisation was fitted to these same QCs, which flatters it.")
    return " ".join(remarks)


def _drift_remark(results: Results, qc_signal: Floats) -> str:
    if not len(qc_signal):
        return "This study has no pooled QCs, so drift cannot be told from real differences."
    line = "A line joins the pooled QCs of each batch, and should be flat."
    lowest, highest = np.fmin.reduce(qc_signal), np.fmax.reduce(qc_signal)
    if results.is_normalized or not highest > _NOTABLE_DRIFT * lowest:
        return line
    return f"{line} They run from {lowest:.2f} to {highest:.2f}: try normalize.method=qc-drift."


def _drift(
    results: Results, signal: Floats, y: Axis, title: str, outliers: Collection[str]
) -> Chart:
    chart, order = _over_order(results, signal, y, title, outliers), _injection_order(results)[0]
    places, lines = _places(results)[0], list[Layer]()
    for batch, runs in by_batch(results.samples, of_type(results.samples, "qc")).items():
        runs.sort(key=lambda run: order[run])
        lines.append(Lines(places[runs], signal[runs], color=BLACK, names=f"QCs of batch {batch}"))
    return replace(chart, layers=[*lines, *chart.layers])


def _rsds(values: Floats, title: str) -> Chart:
    percent = 100 * row_rsds(values)
    percent = percent[np.isfinite(percent)]
    bars = histogram(np.minimum(percent, 100), np.arange(0, 106, 5).tolist())
    summary = ""
    if len(percent):
        share = 100 * np.mean(percent <= _USUAL_RSD_PERCENT)
        summary = f"Median {np.median(percent):.0f} %; {share:.0f} % of features within 30 %"
    x, y = Axis("RSD (%)", limits=(0, 105)), Axis("Features", integer=True)
    return Chart([bars, Guide(x=_USUAL_RSD_PERCENT)], x, y, title, summary, width=WIDTH)
