"""The sets of features that the statistics are repeated for."""

import numpy as np
import pandas as pd

from peaksift.analysis.stats.settings import StatsSettings
from peaksift.core.arrays import Flags
from peaksift.core.errors import InputError
from peaksift.core.notes import note

KEPT = "kept"


def feature_subsets(features: pd.DataFrame, settings: StatsSettings) -> dict[str, Flags]:
    """`kept`, then one subset a threshold, then `good`: the features labelled Good.

    `features` is `features.csv`, with a column `label` if there are labels.
    """
    passes_others = features["reason"].isin(["", "probability"]).to_numpy()
    subsets = {KEPT: (features["reason"] == "").to_numpy()}
    if "probability" in features and features["probability"].notna().any():
        probability = features["probability"].to_numpy(np.float64)
        for threshold in sorted(settings.thresholds):
            subsets[f"probability>={threshold:g}"] = passes_others & (probability >= threshold)
    if "label" in features and (features["label"] == "Good").any():
        subsets["good"] = passes_others & (features["label"] == "Good").to_numpy()
    if not settings.one_ion_per_compound or features.empty:
        return subsets
    chosen = {name: _one_ion_each(features, rows) for name, rows in subsets.items()}
    note(
        f"The statistics use one ion a compound: {chosen[KEPT].sum()} of the "
        f"{subsets[KEPT].sum()} kept features."
    )
    return chosen


def _one_ion_each(features: pd.DataFrame, rows: Flags) -> Flags:
    """Each compound's main ion or, where the subset lacks that, its strongest one there."""
    if "compound" not in features or (features["compound"] == "").all():
        raise InputError(
            "stats.one_ion_per_compound needs the features grouped into compounds, "
            "which takes a table with m/z and retention times."
        )
    ions = features.reset_index(drop=True)[rows]
    preference = [name for name in ("main_ion", "mean_area") if name in ions]
    ions = ions.sort_values(preference, ascending=False, kind="stable")
    chosen = np.zeros(len(features), bool)
    chosen[ions.index[~ions["compound"].duplicated() | (ions["compound"] == "")]] = True
    return chosen
