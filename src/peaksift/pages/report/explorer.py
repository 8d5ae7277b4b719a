"""The table of all features, in which a click shows a feature's traces and areas."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from peaksift.analysis.stats.patterns import pattern_in_words
from peaksift.core.design import of_type
from peaksift.core.nanstats import row_means
from peaksift.pages.feature_summary import feature_summary
from peaksift.pages.report.packing import (
    AREA_BYTES,
    TRACE_BYTES,
    budget_share,
    pack_areas,
    pack_traces,
)
from peaksift.pages.report.results import Results
from peaksift.pages.template.page import Page


class _Column(NamedTuple):
    """Text has no `decimals`, and a negative number counts significant digits."""

    heading: str
    decimals: int | None = None
    shown: str = "always"
    meaning: str = ""


_COLUMNS = {
    "feature": _Column("Feature"),
    "name": _Column("Name"),
    "annotation_level": _Column("Level", 0, "asked", "Level 1 is the surest name, and 5 a mass."),
    "known": _Column("Known as", None, "asked"),
    "formula": _Column("Formula"),
    "mz": _Column("m/z", 4),
    "rt": _Column("Time", 1),
    "rt_min": _Column("", 1, "never"),
    "rt_max": _Column("", 1, "never"),
    "polarity": _Column("Polarity"),
    "ion": _Column("Ion", None, "always", "[M+?] is an unknown adduct."),
    "probability": _Column("Probability", 2),
    "area": _Column("Mean area", -2, "always", "Mean area is over the study samples."),
    "rsd": _Column("QC RSD (%)", 0),
    "fold": _Column("Fold change", -3),
    "contrast": _Column("Groups"),
    "q_model": _Column("q (model)", -2),
    "q": _Column("q (ranks)", -2),
    "flag": _Column("Flags"),
    "status": _Column("Status"),
    "pattern": _Column("Pattern", None, "asked"),
    "compound": _Column(
        "Compound", None, "asked", "Ions of one compound share a number. It is not a database ID."
    ),
    "label": _Column("Label", None, "asked"),
    "med_cor": _Column("Shape", 2, "asked"),
    "med_SNR": _Column("SNR", 1, "asked"),
    "runs": _Column("Runs", 0, "asked", "Runs are those with a picked peak."),
}


def add_explorer(page: Page, results: Results) -> None:
    """The table, the data of its two charts, and what was left out of them."""
    share, classes = budget_share(len(results.features)), results.classes
    areas = pack_areas(results, int(share * AREA_BYTES))
    unused = max(share * AREA_BYTES - 4 * results.normalized.size, 0)
    traces = pack_traces(results, int(share * TRACE_BYTES + unused))
    data = {
        "columns": _columns(_table(results)),
        "runs": [sample.name for sample in results.samples],
        "runClasses": classes.names.tolist(),
        "colors": list(classes.colors.items()),
        "traces": traces.data,
        "areas": areas.data,
        "areaLabel": results.area_label,
        "remark": " ".join(filter(None, [_legend(results), traces.remark, areas.remark])),
    }
    page.widget(Path(__file__), data, after=("plots.js", "search.js"))


def _legend(results: Results) -> str:
    if results.traces is None:
        return "Boxes are quartiles. There are no traces without the raw runs."
    return (
        "Grey is the inside of the feature's usual bounds; peaksift review shows each run's own. "
        "Boxes are quartiles; a hollow point is a run in which no peak was picked."
    )


def _table(results: Results) -> pd.DataFrame:
    features, study = results.features, of_type(results.samples, "sample") or slice(None)
    reason = features["reason"].str.replace(";", ", ")
    tests = results.statistics["univariate"], results.statistics["linear"]
    table = feature_summary(features, results.normalized, results.samples, *tests).assign(
        status=("rejected: " + reason).mask(reason == "", "kept"),
        area=row_means(results.normalized[:, study]),
        **{name: features[name] for name in ("label", "med_cor", "med_SNR") if results.has(name)},
    )
    if results.traces is not None and len(results.samples) > 1:
        table["runs"] = results.areas.detected.sum(axis=1)
    if results.groups:
        patterns = pattern_in_words(tests[0]).set_axis(tests[0]["feature"])
        table["pattern"] = table["feature"].map(patterns).fillna("")
    return table


def _columns(table: pd.DataFrame) -> list[dict[str, Any]]:
    described = dict(_COLUMNS)
    if "contrast" in table:
        contrasts = sorted(set(table["contrast"]) - {""})
        meaning = "Fold change and q (model) are of the two groups that differ most clearly."
        if len(contrasts) == 1:
            meaning = f"Fold change is {contrasts[0]}."
            described["contrast"] = described["contrast"]._replace(shown="asked")
        described["fold"] = described["fold"]._replace(meaning=meaning)
    return [
        {"key": key} | column._asdict() | _cells(table[key], column.decimals)
        for key, column in described.items()
        if key in table
    ]


def _cells(column: pd.Series, decimals: int | None) -> dict[str, list[Any]]:
    """Each text is stored once, and a number with no more digits than sorting it needs."""
    if decimals is None:
        words, codes = np.unique(column.to_numpy(str), return_inverse=True)
        return {"texts": words.tolist(), "values": codes.tolist()}
    form = "{:.4g}" if decimals < 0 else f"{{:.{max(decimals, 1)}f}}"
    numbers = column.to_numpy(np.float64).tolist()
    return {"values": [float(form.format(n)) if np.isfinite(n) else None for n in numbers]}
