"""The regions of the Venn diagram: their peaks, a sample of each, and its share of good peaks.

The stored tables call a region a `lobe`.
"""

import hashlib
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from peaksift.tools.compare.matching import match_peaks, within_others_bounds

GOOD_LABELS = ("Good", "Stans only")
_TAIL = 0.025


def region_names(results: Sequence[str]) -> dict[int, str]:
    """Each region's name, by its mask: bit `i` is set if result `i` has the peak."""
    names = {}
    for size in range(1, len(results) + 1):
        for members in combinations(range(len(results)), size):
            name = " & ".join(results[i] for i in members)
            names[sum(1 << i for i in members)] = f"{name} only" if size < len(results) else name
    return names


def with_regions(peaks: pd.DataFrame, results: Sequence[str]) -> pd.DataFrame:
    """The peaks of all results, each with the number of its `match` and the name of its `lobe`."""
    result = pd.Index(results).get_indexer(peaks["result"])
    mz, rt, match = peaks["mz"].to_numpy(), peaks["rt"].to_numpy(), np.zeros(len(peaks), np.int64)
    for rows in peaks.groupby("sample").indices.values():
        match[rows] = rows[match_peaks(result[rows], mz[rows], rt[rows])]
    match = np.unique(match, return_inverse=True)[1]
    masks = np.bincount(match, 2.0**result).astype(np.int64)[match]
    regions = pd.Series(masks, peaks.index).map(region_names(results))
    return peaks.assign(match=match + 1, lobe=regions.astype(str))


def near_misses(peaks: pd.DataFrame) -> tuple[int, int]:
    """Of the peaks that one result alone has: those inside another result's peak, and all."""
    alone, inside = ~peaks["match"].duplicated(keep=False).to_numpy(), 0
    columns = [peaks[name].to_numpy() for name in ("mz", "rt", "rt_min", "rt_max")]
    result = pd.factorize(peaks["result"])[0]
    for rows in peaks.groupby("sample").indices.values():
        covered = within_others_bounds(result[rows], *(column[rows] for column in columns))
        inside += int((covered & alone[rows]).sum())
    return inside, int(alone.sum())


def draw_sample(peaks: pd.DataFrame, size: int, seed: int) -> pd.DataFrame:
    """Up to `size` matches of each region, each as one of its peaks, the regions taking turns.

    A larger sample contains a smaller one of the same seed, so labels are never wasted.
    """
    random = np.random.default_rng(seed)
    shuffled = peaks.iloc[random.permutation(len(peaks))]
    # A region's matches all have equally many peaks, so each is as likely to come first.
    matches = shuffled.drop_duplicates("match")
    turn = matches.groupby("lobe").cumcount()
    return matches.loc[turn[turn < size].sort_values(kind="stable").index]


def peak_ids(peaks: pd.DataFrame) -> list[str]:
    """Names that follow from a peak's run and bounds, and do not give away its region."""
    rows = peaks[["sample", "mz", "rt", "rt_min", "rt_max"]].itertuples(index=False)
    texts = ("{}|{:.5f}|{:.2f}|{:.2f}|{:.2f}".format(*row) for row in rows)
    return [f"P{hashlib.sha256(text.encode()).hexdigest()[:10]}" for text in texts]


def clopper_pearson(good: int, labelled: int) -> tuple[float, float]:
    """The exact 95 % interval of a share (Myers 2017, equation 1)."""
    bad = labelled - good
    low = betaincinv(good, bad + 1, _TAIL) if good else 0.0
    high = betaincinv(good + 1, bad, 1 - _TAIL) if bad else 1.0
    return float(low), float(high)


def region_table(peaks: pd.DataFrame, drawn: pd.DataFrame, results: Sequence[str]) -> pd.DataFrame:
    """`lobes.csv`. As in the paper, an ambiguous peak counts as labelled and not as good."""
    sizes = peaks.drop_duplicates("match")["lobe"].value_counts()
    rows = []
    for region in region_names(results).values():
        labels = drawn["label"][drawn["lobe"] == region]
        labelled, good = int((labels != "").sum()), int(labels.isin(GOOD_LABELS).sum())
        share = (good / labelled, *clopper_pearson(good, labelled)) if labelled else (np.nan,) * 3
        rows.append((region, int(sizes.get(region, 0)), len(labels), labelled, good, *share))
    columns = ["lobe", "peaks", "sampled", "labelled", "good", "share_good", "ci_low", "ci_high"]
    return pd.DataFrame(rows, columns=columns)
