"""What calibration did to the masses: its plot, and its sentences for the methods paragraph."""

from collections.abc import Collection, Iterator
from typing import Any

import altair as alt
import numpy as np

from peaksift.charts.parts import Figure, color_by, guide, layered, panels
from peaksift.core.arrays import Floats
from peaksift.core.quality import RunQuality
from peaksift.core.samples import POLARITIES
from peaksift.pages.report.document import Document
from peaksift.pages.report.results import Results
from peaksift.pages.report.sequence import WIDTH, along_sequence, run_points
from peaksift.pages.report.words import joined

_LEAST_AXIS_PPM = 3.0  # either way, so that a sound study looks flat
_STAGES = {"before_ppm": "as measured", "after_ppm": "calibrated"}


def add_mass_error(
    page: Document, results: Results, quality: RunQuality, outliers: Collection[str]
) -> None:
    """Each run's error before and after calibration or, without one, about the features' m/z."""
    charts = []
    for mode, facts in _calibrations(results).items():
        errors = {title: _errors(results, facts, key) for key, title in _STAGES.items()}
        if np.isfinite([*errors.values()]).any():
            y = _axis(np.array([*errors.values()]))
            charts += [
                _chart(results, values, y, outliers, f"Mass error{mode}, {title}")
                for title, values in errors.items()
            ]
    if charts:
        remark = f"Bars hold nine in ten ions. {_what_zero_is(results)}"
        page.show("mass_error", panels(charts, len(_STAGES)), remark)
    elif quality.peaks.any():
        errors_ppm = quality.mass_error_ppm[:, None] + np.outer(quality.mass_spread_ppm, [-1, 0, 1])
        page.show(
            "mass_error",
            _chart(results, errors_ppm, _axis(errors_ppm), outliers, "Mass error"),
            "Bars are robust standard deviations. Masses were not calibrated, and zero is the "
            "features' m/z, so an error that all runs share does not show.",
        )


def calibration_sentences(results: Results) -> Iterator[str]:
    """How the masses were calibrated, if they were."""
    calibrations = _calibrations(results)
    if calibrations and len(results.samples) > 1:
        yield (
            "Each run's m/z were calibrated, as a function of m/z and time, against the ions that "
            "the runs share."
        )
    corrected = [
        f"{entry['ions']} {entry['source']}{mode} (median error {entry['error_ppm']:+.1f} ppm)"
        for mode, facts in calibrations.items()
        for entry in facts["absolute"]
        if entry["corrected"]
    ]
    if corrected:
        yield f"All m/z were corrected to the true masses of {joined(corrected)}."


def _calibrations(results: Results) -> dict[str, dict[str, Any]]:
    """The facts of each calibration that was made, under words that name its polarity."""
    facts = results.provenance["facts"]
    apart = {f" in {one} mode": facts[one] for one in POLARITIES if one in facts}
    found = {mode: rules.get("calibrate", {}) for mode, rules in (apart or {"": facts}).items()}
    return {mode: one for mode, one in found.items() if one.get("method") == "auto"}


def _what_zero_is(results: Results) -> str:
    sentences = []
    for mode, facts in _calibrations(results).items():
        used = [entry for entry in facts["absolute"] if entry["corrected"]]
        if used:
            sources = joined([f"{entry['ions']} {entry['source']}" for entry in used])
            sentences.append(f"Zero{mode} is the true mass, as {sources} show it.")
            continue
        evidence = "no known ions show how true that is"
        for entry in facts["absolute"]:
            evidence = (
                f"{entry['ions']} {entry['source']} read {entry['error_ppm']:+.1f} ppm off there, "
                "which is too little or too unsure to correct"
            )
        sentences.append(f"Zero{mode} is the mass that the typical run reads; {evidence}.")
    return " ".join(sentences)


def _errors(results: Results, facts: dict[str, Any], key: str) -> Floats:
    """A row a sample: the low end, the median and the high end of its ions' errors."""
    rows = (facts["runs"].get(sample.name, {}).get(key) for sample in results.samples)
    return np.array([row or [np.nan] * 3 for row in rows], float)


def _axis(errors: Floats) -> alt.Y:
    limits = np.append(errors[np.isfinite(errors)], [-_LEAST_AXIS_PPM, _LEAST_AXIS_PPM])
    scale = alt.Scale(domain=[limits.min(), limits.max()], nice=True, padding=6)
    return alt.Y("value:Q", title="Mass error (ppm)", scale=scale)


def _chart(
    results: Results, errors: Floats, y: alt.Y, outliers: Collection[str], title: str
) -> Figure:
    low, median, high = errors.T
    runs, x = along_sequence(results, median)
    faint = float(np.clip(60 / len(runs), 0.06, 0.4))  # or many bars would bury the points
    bars = (
        alt.Chart(runs.assign(low=low, high=high))
        .mark_rule(opacity=faint)
        .encode(x, color_by(runs["kind"], results.classes.colors), y="low:Q", y2="high")
    )
    points = run_points(results, runs, outliers, x, y)
    return layered(bars, points, guide(y=0)).properties(title=title, width=WIDTH)
