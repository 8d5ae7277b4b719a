"""The settings that were estimated from the data, summarised over runs."""

from typing import Any

import numpy as np
import pandas as pd

from peaksift.report.words import rounded


def estimate_values(provenance: dict[str, Any]) -> dict[str, list[Any]]:
    """For each dotted key, its estimates: one a run, or one for the study."""
    values: dict[str, list[Any]] = {}
    for rule, estimates in provenance["estimates"].items():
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
        rows.append((key, rounded(summary(values)), "" if low == high else f"{low} to {high}"))
    table = pd.DataFrame(rows, columns=["Setting", "Value (median)", "Range over runs"])
    return table.loc[:, (table != "").any()]
