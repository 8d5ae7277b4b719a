"""Features of known quality, and the cut-offs that they teach."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peaksift.core.arrays import Flags, Floats
from peaksift.core.notes import note

HELD_OUT_SHARE = 0.4  # Schiffman 2019, "Example datasets"
# A cautious classifier seldom reaches 0.9, so the bar falls until there are enough stand-ins.
SURE_PROBABILITIES, ENOUGH_STAND_INS = (0.9, 0.8, 0.7), 50
FEWEST_EXAMPLES = 6  # of each quality, in training: ten before the split
HIGH_QUALITY_TO_KEEP = 0.85  # the costliest of the paper's steps kept this share


@dataclass(frozen=True)
class Examples:
    """Which features are known to be of high and of low quality."""

    high: Flags
    low: Flags

    def among(self, rows: Flags) -> "Examples":
        """The examples that lie in `rows`."""
        return Examples(self.high & rows, self.low & rows)

    @property
    def enough(self) -> bool:
        """Whether there are enough of both to learn from."""
        return bool(min(self.high.sum(), self.low.sum()) >= FEWEST_EXAMPLES)

    def separation(self, passed: Flags) -> float:
        """The share of high-quality features that pass, less that of low-quality ones."""
        return float(passed[self.high].mean() - passed[self.low].mean())


@dataclass(frozen=True)
class Quality:
    """The examples, split in two.

    `source` is `labels`, `none`, or `classifier` for features that it is at least `sure` of.
    """

    source: str
    training: Examples
    held_out: Examples
    sure: float | None = None


def known_quality(scores: pd.DataFrame, seed: int) -> Quality:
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


def _split(source: str, high: Flags, low: Flags, seed: int) -> Quality:
    rng, held = np.random.default_rng(seed), np.zeros(len(high), bool)
    for quality in high, low:
        rows = rng.permutation(np.flatnonzero(quality))
        held[rows[: round(HELD_OUT_SHARE * len(rows))]] = True
    examples = Examples(high, low)
    return Quality(source, examples.among(~held), examples.among(held))


def learn_upper_limit(values: Floats, examples: Examples) -> float:
    """The limit that best separates the examples and still passes most high-quality ones.

    Of equally good limits the most lenient is taken, halfway to the next example. A value of NaN
    marks a feature whose fate no limit changes; if all high-quality ones have it, so has the limit.
    """
    high, low = (
        np.sort(values[rows & ~np.isnan(values)]) for rows in (examples.high, examples.low)
    )
    if not len(high):
        return np.nan
    levels = np.unique(np.concatenate([high, low]))
    kept_high, kept_low = (np.searchsorted(part, levels, "right") for part in (high, low))
    gain = kept_high / examples.high.sum() - kept_low / examples.low.sum()
    gain[kept_high < HIGH_QUALITY_TO_KEEP * len(high)] = -np.inf
    best = np.flatnonzero(gain >= gain.max() - 1e-12)[-1]
    return float(levels[best : best + 2].mean() if best + 1 < len(levels) else np.nanmax(values))


def choose_cutoff(
    setting: str, chosen: float | None, learnt: float, paper: float
) -> tuple[float, str]:
    """The user's cut-off, else the learnt one, else the paper's; and which it is."""
    if chosen is not None:
        return chosen, "settings"
    if not np.isnan(learnt):
        return learnt, "learnt"
    note(
        f"There are too few features of known quality to learn {setting}, so it is {paper:g}, "
        "as in the serum study of Schiffman 2019.",
        f"Label until ten good and ten bad features have been drawn at random, or set {setting}.",
    )
    return paper, "paper"
