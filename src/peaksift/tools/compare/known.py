"""Which known compounds each result finds, and whether the find rests on a bad peak."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from peaksift.io.compound_lists.known import Known
from peaksift.tools.compare.matching import WINDOW_MZ, WINDOW_SECONDS
from peaksift.tools.compare.regions import GOOD_LABELS

FOUND, BAD_PEAK, DOUBTFUL, MISSED = "found", "bad peak", "ambiguous peak", "missed"
NO_PEAK = -1


def find_known(peaks: pd.DataFrame, known: Sequence[Known], results: Sequence[str]) -> pd.DataFrame:
    """A row for each compound and result: the `runs` that have it, and the index of its best peak.

    A listed time comes from another injection, so it need only lie within a peak's bounds. The
    best peak is the highest of each run's nearest.
    """
    by_mz = peaks.sort_values("mz", kind="stable")
    rows = []
    for compound in known:
        first = by_mz["mz"].searchsorted(compound.mz - WINDOW_MZ, "left")
        near = by_mz.iloc[first : by_mz["mz"].searchsorted(compound.mz + WINDOW_MZ, "right")]
        if not np.isnan(compound.rt):
            near = _nearest_in_each_run(near, compound)
        for result in results:
            own = near[near["result"] == result]
            best = own["height"].idxmax() if len(own) else NO_PEAK
            rows.append(
                (compound.name, compound.mz, compound.rt, result, own["sample"].nunique(), best)
            )
    return pd.DataFrame(rows, columns=["name", "known_mz", "known_rt", "result", "runs", "row"])


def _nearest_in_each_run(peaks: pd.DataFrame, compound: Known) -> pd.DataFrame:
    apart = (peaks["rt"] - compound.rt).abs()
    inside = (peaks["rt_min"] <= compound.rt) & (compound.rt <= peaks["rt_max"])
    cost = np.hypot(apart / WINDOW_SECONDS, (peaks["mz"] - compound.mz) / WINDOW_MZ)
    ranked = cost[inside | (apart <= WINDOW_SECONDS)].sort_values(kind="stable")
    return peaks.loc[ranked.index].drop_duplicates(["result", "sample"])


def known_table(finds: pd.DataFrame, best: pd.DataFrame) -> pd.DataFrame:
    """`known_found.csv`. A peak is judged by its label or else by its feature's probability."""
    columns = ["peak", "sample", "mz", "rt", "probability", "likely", "label"]
    table = finds.join(best[columns], on="row")
    missed, label = table["row"] == NO_PEAK, table["label"].fillna("")
    scored = (label == "") & table["probability"].notna()
    bad = (label == "Bad") | (scored & ~table["likely"].isin([True]))
    doubtful = (label != "") & ~label.isin(GOOD_LABELS)
    table["status"] = np.select([missed, bad, doubtful], [MISSED, BAD_PEAK, DOUBTFUL], FOUND)
    table["judged_by"] = np.select(
        [missed, label != "", scored], ["", "label", "probability"], "nothing"
    )
    return table[
        ["name", "known_mz", "known_rt", "result", "status", "judged_by", "runs", *columns[:5]]
    ]
