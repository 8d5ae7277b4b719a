"""Features of known quality: labelled ones, or those that the classifier is sure of."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peaksift.analysis.filters.cutoffs import Examples
from peaksift.core.arrays import Flags

HELD_OUT_SHARE = 0.4  # Schiffman 2019, "Example datasets"
# A cautious classifier seldom reaches 0.9, so the bar falls until there are enough stand-ins.
SURE_PROBABILITIES, ENOUGH_STAND_INS = (0.9, 0.8, 0.7), 50


@dataclass(frozen=True)
class KnownQuality:
    """The examples, split in two.

    `source` is `labels`, `none`, or `classifier` for features that it is at least `sure` of.
    """

    source: str
    training: Examples
    held_out: Examples
    sure: float | None = None


def known_quality(scores: pd.DataFrame, seed: int) -> KnownQuality:
    """From the user's labels if there are enough, else from what the classifier is sure of.

    As in the paper, only a random sample counts, and an ambiguous feature is of low quality. Labels
    that were asked for because they are hard would set the cut-offs among the hard features.
    """
    absent = pd.Series(np.nan, scores.index)
    label = scores.get("label", absent).astype(object).fillna("").to_numpy()
    probability = scores.get("probability", absent).to_numpy(np.float64)
    sampled = ~scores.get("chosen", absent).isin(["informative"]).to_numpy()
    good, bad = sampled & (label == "Good"), sampled & np.isin(label, ["Bad", "Ambiguous"])
    labelled = _split("labels", good, bad, seed)
    if labelled.training.enough:
        return labelled
    unlabelled = label == ""
    for sure in SURE_PROBABILITIES:
        high = good | (unlabelled & (probability >= sure))
        low = bad | (unlabelled & (1 - probability >= sure))
        if min(high.sum(), low.sum()) >= ENOUGH_STAND_INS:
            break
    if not ((high | low) & unlabelled).any():
        return labelled if (good | bad).any() else _split("none", good, bad, seed)
    return replace(_split("classifier", high, low, seed), sure=sure)


def _split(source: str, high: Flags, low: Flags, seed: int) -> KnownQuality:
    rng, held = np.random.default_rng(seed), np.zeros(len(high), bool)
    for quality in high, low:
        rows = rng.permutation(np.flatnonzero(quality))
        held[rows[: round(HELD_OUT_SHARE * len(rows))]] = True
    examples = Examples(high, low)
    return KnownQuality(source, examples.among(~held), examples.among(held))
