"""Part 2: were the runs sound?"""

from dataclasses import replace

import numpy as np
import pandas as pd

from peaksift.core.arrays import Floats, Ints
from peaksift.core.design import by_batch, of_type
from peaksift.core.quality import RunQuality
from peaksift.core.ranks import row_rsds
from peaksift.report.document import Document
from peaksift.report.estimates import estimates_table
from peaksift.report.kit.chart import (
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
from peaksift.report.kit.palette import BLACK
from peaksift.report.results import Results
from peaksift.report.run_measures import FEWEST_PEERS, can_judge, relative_signal
from peaksift.report.sampling import evenly

_MOST_CURVES = 60
_USUAL_RSD_PERCENT = 30
_NOTABLE_DRIFT = 1.25
_WIDTH = 400


def add_runs(
    page: Document, results: Results, measures: pd.DataFrame, outliers: dict[str, list[str]]
) -> None:
    """The runs that stand out, the plots that show why, and the settings estimated from them."""
    page.section("2. Were the runs sound?", "Runs")
    _add_verdict(page, results, outliers)
    if results.quality is None:
        page.note(
            "Chromatograms, peak counts, retention correction and mass error need the raw runs; "
            "this report was made from a feature table."
        )
    else:
        _add_curves(page, results, results.quality, outliers)
        _add_peaks(page, results, results.quality)
    _add_drift(page, results)
    with page.folded("The numbers for each run"):
        page.table(
            measures.dropna(axis=1, how="all").round(3),
            "Relative signal is the median ratio to the kept features' typical areas, and likeness "
            "is the rank correlation with those areas.",
        )
    if len(estimates := estimates_table(results.provenance)):
        page.heading("Settings estimated from the data")
        page.table(estimates, "provenance.json has each run's values.")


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

    def curves(values: Floats, title: str, label: str) -> Chart:
        points = values.shape[1]
        lines = Lines(
            quality.times[runs].ravel().round(1),
            values[runs].ravel(),
            by=results.classes.names[runs].repeat(points),
            names=np.array(quality.samples)[runs].repeat(points),
            width=1,
            opacity=0.75,
        )
        x, y = Axis("Retention time (s)"), Axis(label)
        return Chart([lines], x, y, title, colors=results.classes.colors, width=_WIDTH)

    ions = curves(quality.total_ions, "Total ion chromatograms", "Total intensity")
    page.show("total_ions", ions, remark)
    if np.nan_to_num(quality.shift_seconds).any():
        shifts = quality.shift_seconds.round(2)
        chart = curves(shifts, "Retention correction", "Aligned minus own time (s)")
        page.show("retention_correction", chart, remark)
    else:
        page.note(f"No retention time was corrected: {_why_unaligned(results)}.")


def _why_unaligned(results: Results) -> str:
    if len(results.samples) == 1:
        return "there is only one run"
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


def _add_peaks(page: Document, results: Results, quality: RunQuality) -> None:
    if not quality.peaks.any():
        page.note("No peak was picked in any run, so there are no peak counts or mass errors.")
        return
    limits = (0, float(quality.peaks.max()) * 1.08)
    peaks = Axis("Peaks", limits=limits, integer=True)
    page.show("peaks_per_run", _over_order(results, quality.peaks, peaks, "Peaks in each run"))
    if len(results.samples) == 1:
        page.note("Mass error is measured between runs, and there is only one.")
        return
    error, spread = quality.mass_error_ppm, quality.mass_spread_ppm
    chart = _over_order(results, error, Axis("Mass error (ppm)"), "Mass error")
    order, classes = injection_order(results)[0], results.classes.names
    bars = Intervals(order, error - spread, y2=error + spread, by=classes, opacity=0.4)
    page.show("mass_error", replace(chart, layers=[bars, *chart.layers, Guide(y=0)]))


def injection_order(results: Results) -> tuple[Floats, str]:
    """Each run's place along an axis, and the axis's label."""
    orders = [sample.order for sample in results.samples]
    if None in orders:
        return np.arange(1.0, len(orders) + 1), "Row of the sample sheet (order unknown)"
    keys = np.array(orders, np.float64)
    batches = list(dict.fromkeys(sample.batch for sample in results.samples))
    batch = np.array([batches.index(sample.batch) for sample in results.samples])
    counted_by_batch = len(set(orders)) < len(orders)
    sequence = np.lexsort((keys, batch) if counted_by_batch else (keys,))
    return np.argsort(sequence) + 1.0, "Injection order"


def _over_order(results: Results, values: np.ndarray, y: Axis, title: str) -> Chart:
    order, label = injection_order(results)
    names, size = [sample.name for sample in results.samples], 40 if len(order) < 200 else 14
    points = Points(order, values, by=results.classes.names, names=names, size=size)
    x = Axis(label, integer=True)
    return Chart([points], x, y, title, colors=results.classes.colors, width=_WIDTH)


def _add_drift(page: Document, results: Results) -> None:
    if len(results.samples) == 1 or not results.kept.any():
        page.note("Drift of the signal cannot be shown: it takes several runs and a kept feature.")
        return
    stages = {"": results.areas.values}
    if results.is_normalized:
        stages = {", as measured": results.areas.values, ", normalised": results.normalized}
    signals = {stage: relative_signal(results, values) for stage, values in stages.items()}
    y = Axis("Relative signal", limits=(0, 1.08 * np.nanmax([1, *np.ravel([*signals.values()])])))
    charts = [
        _drift(results, signal, y, f"Signal drift{stage}") for stage, signal in signals.items()
    ]
    qcs = of_type(results.samples, "qc")
    page.show("drift", Panels(charts, 2), _drift_remark(results, [*signals.values()][-1][qcs]))
    if len(qcs) > 1:
        kept = np.ix_(results.kept, qcs)
        charts = [
            _rsds(values[kept], f"Precision in QCs{stage}") for stage, values in stages.items()
        ]
        fitted = "These QCs also guided any normalisation by QCs, which flatters it."
        page.show("qc_rsd", Panels(charts, 2), fitted if results.is_normalized else "")


def _drift_remark(results: Results, qc_signal: Floats) -> str:
    if not len(qc_signal):
        return "This study has no pooled QCs."
    lowest, highest = np.fmin.reduce(qc_signal), np.fmax.reduce(qc_signal)
    if results.is_normalized or not highest > _NOTABLE_DRIFT * lowest:
        return ""
    return f"Here they run from {lowest:.2f} to {highest:.2f}: consider normalize.method=qc-drift."


def _drift(results: Results, signal: Floats, y: Axis, title: str) -> Chart:
    chart, order = _over_order(results, signal, y, title), injection_order(results)[0]
    lines: list[Layer] = []
    for batch, runs in by_batch(results.samples, of_type(results.samples, "qc")).items():
        runs.sort(key=lambda run: order[run])
        lines.append(Lines(order[runs], signal[runs], color=BLACK, names=f"QCs of batch {batch}"))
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
    return Chart([bars, Guide(x=_USUAL_RSD_PERCENT)], x, y, title, summary, width=_WIDTH)
