"""The known compounds with their traces, and what the internal standards say of each run."""

from pathlib import Path
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from peaksift.charts.palette import colors_for
from peaksift.charts.parts import Figure, color_by, guide, layered, panels
from peaksift.core.arrays import Floats
from peaksift.core.design import of_type
from peaksift.core.nanstats import ratio, row_medians, row_rsds
from peaksift.core.sampling import evenly
from peaksift.core.targets import Targets
from peaksift.io.records import load_record
from peaksift.io.results import read_targets
from peaksift.pages.report.document import Document
from peaksift.pages.report.packing import encoded
from peaksift.pages.report.results import Results
from peaksift.pages.report.sequence import along_sequence
from peaksift.pages.report.words import count_of

MOST_TRACES = 8_000  # 0.8 MB of the page
MOST_ROWS = 2_000
MOST_POINTS = 6_000  # of standards in runs, in each of three charts
_HEADINGS = [
    "Compound",
    "m/z",
    "Time (s)",
    "Feature",
    "Mass error (ppm)",
    "Time error (s)",
    "Flags",
]
_DECIMALS = {"m/z": 4, "Time (s)": 1, "Mass error (ppm)": 1, "Time error (s)": 1, "QC RSD (%)": 0}


def add_known(page: Document, results: Results) -> None:
    """A row and a plot for each entry of the list, if there is one."""
    if not results.inputs.targets or not results.inputs.target_traces:
        return
    targets = load_record(results.inputs.target_traces, Targets)
    table = read_targets(results.inputs.targets).iloc[:, : len(_HEADINGS)]
    table = table.set_axis(_HEADINGS, axis=1)
    table["Flags"] = table["Flags"].str.replace(";", ", ")
    if len(pooled := of_type(results.samples, "qc")) > 1:
        table["QC RSD (%)"] = 100 * row_rsds(targets.areas[:, pooled])
    page.heading("Known compounds")
    found = int((table["Feature"] != "").sum())
    rest = " The others were measured straight from the scans: look at their traces."
    page.text(
        f"Of {count_of(len(table), 'known compound')}, {found:,} matched a feature."
        + (rest if found < len(table) and results.traces else "")
    )
    caption = "Errors are measured minus listed. targets.csv has every entry, with its areas."
    page.table(table.head(MOST_ROWS).round(_DECIMALS), caption)
    if results.traces:
        data = {
            "compounds": _traces(targets, table.head(MOST_ROWS)),
            "runs": list(targets.samples),
            "runClasses": results.classes.names.tolist(),
            "colors": list(results.classes.colors.items()),
        }
        page.widget(Path(__file__), data, after=("plots.js",))


def _traces(targets: Targets, table: pd.DataFrame) -> list[dict[str, Any]]:
    """Those of the runs with the largest areas, as many as there is room for."""
    most, compounds = MOST_TRACES // len(table), []
    for entry, feature in enumerate(table["Feature"]):
        slots = np.flatnonzero(targets.top[entry] > 0)[:most]
        compound = {"name": targets.names[entry], "feature": feature}
        if len(slots):
            compound |= {
                "range": [targets.start[entry], targets.stop[entry]],
                "bounds": targets.place[entry, 2:].tolist(),
                "runs": targets.sample[entry, slots].tolist(),
                "tops": [float(f"{top:.4g}") for top in targets.top[entry, slots]],
                "levels": encoded(targets.levels[entry, slots], "u1"),
            }
        compounds.append(compound)
    return compounds


def standard_measures(results: Results, targets: Targets) -> dict[str, Floats]:
    """By axis title, a row an internal standard and a column a run."""
    assert results.inputs.targets
    rows = np.flatnonzero(targets.is_standard)
    listed_mz = read_targets(results.inputs.targets).iloc[rows, 1].to_numpy(np.float64)
    usual = of_type(results.samples, "sample") + of_type(results.samples, "qc") or slice(None)
    areas, times = targets.areas[rows], targets.run_rt[rows]
    return {
        "Response (% of the median)": 100 * ratio(areas, row_medians(areas[:, usual])[:, None]),
        "Mass error (ppm)": 1e6 * (targets.run_mz[rows] / listed_mz[:, None] - 1),
        "Time less the median (s)": times - row_medians(times[:, usual])[:, None],
    }


def add_internal_standards(page: Document, results: Results) -> None:
    """Each standard's response, mass error and time along the sequence."""
    if not results.inputs.target_traces:
        return
    targets = load_record(results.inputs.target_traces, Targets)
    names = np.array(targets.names)[targets.is_standard]
    drawn = evenly(np.arange(len(names)), max(MOST_POINTS // len(results.samples), 1))
    charts = []
    for title, values in standard_measures(results, targets).items():
        if np.isfinite(values[drawn]).any():
            placed = [along_sequence(results, values[row].round(2)) for row in drawn]
            runs = [
                own.assign(standard=names[row]) for (own, _), row in zip(placed, drawn, strict=True)
            ]
            charts.append(_along_runs(pd.concat(runs).dropna(), placed[0][1], title))
    if charts:
        remark = f"{len(drawn)} of the {len(names)} are drawn." if len(drawn) < len(names) else ""
        page.show("internal_standards", panels(charts), remark)


def _along_runs(table: pd.DataFrame, x: alt.X, title: str) -> Figure:
    is_share = "%" in title
    y = alt.Y("value:Q", title=title, scale={"zero": True})
    color = color_by(table["standard"], colors_for(table["standard"]), "Internal standard")
    chart = alt.Chart(table).encode(x, y, color)
    marks = chart.mark_line(strokeWidth=0.8), chart.mark_circle(size=24 if len(table) < 500 else 8)
    return layered(*marks, guide(y=100 if is_share else 0), width=280)
