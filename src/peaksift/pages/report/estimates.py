"""The settings that were estimated from the data, summarised over runs."""

from typing import Any

import numpy as np
import pandas as pd

from peaksift.core.samples import POLARITIES
from peaksift.pages.report.words import rounded

_MEANINGS = {
    "detect.ppm": "m/z tolerance of a point (ppm)",
    "detect.peak_width": "narrowest and widest peak (s)",
    "detect.prefilter": "points needed, and their least intensity",
    "detect.snr": "least signal-to-noise ratio",
    "detect.noise": "least intensity of a point",
    "group.bandwidth": "time tolerance between runs (s)",
    "group.ppm": "m/z tolerance between runs (ppm)",
    "group.mz_bin": "m/z range of a feature's peaks",
    "group.min_fraction": "least share of a group with a peak",
    "group.min_samples": "least number of runs with a peak",
    "classifier.threshold": "least probability",
    "filters.blank.quantile": "quantile of the blanks' noise",
    "filters.missing.max_share": "largest share of samples missing",
    "filters.icc.min": "least intra-class correlation",
}


def estimate_values(provenance: dict[str, Any]) -> dict[str, list[Any]]:
    """For each dotted key, its estimates: one a run, or one for the study."""
    values: dict[str, list[Any]] = {}
    record = provenance["estimates"]
    parts = [record.get(polarity, {}) for polarity in POLARITIES] + [record]
    for rule, estimates in (item for part in parts for item in part.items()):
        if rule in POLARITIES:
            continue
        for one in estimates.values() if rule == "detect" else [estimates]:
            for key, value in one.items():
                values.setdefault(key if "." in key else f"{rule}.{key}", []).append(value)
    return values


def summary(values: list[Any], statistic: Any = np.median) -> Any:
    """A statistic of numbers, or of pairs element by element; of anything else, all that occur."""
    if any(isinstance(value, str | bool | dict) or value is None for value in values):
        return ", ".join(sorted({rounded(value) for value in values}))
    return statistic(np.array(values, np.float64), axis=0).tolist()


def estimates_table(provenance: dict[str, Any]) -> pd.DataFrame:
    """A row a setting, with its range where runs differ."""
    rows = []
    for key, values in estimate_values(provenance).items():
        low, high = (rounded(summary(values, statistic)) for statistic in (np.min, np.max))
        spread = "" if low == high else f"{low} to {high}"
        rows.append((key, _MEANINGS.get(key, ""), rounded(summary(values)), spread))
    table = pd.DataFrame(rows, columns=["Setting", "Meaning", "Value", "Range over runs"])
    if table["Range over runs"].ne("").any():
        table = table.rename(columns={"Value": "Value (median)"})
    return table.loc[:, (table != "").any()]
