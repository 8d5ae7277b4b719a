"""Features of known quality, and the cut-offs that they teach."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from peaksift.core.arrays import Flags, Floats
from peaksift.core.notes import note

HELD_OUT_SHARE = 0.4  # Schiffman 2019, "Example datasets"
SURE_PROBABILITY = 0.9
FEWEST_EXAMPLES = 6  # of each quality, in training: ten before the split
HIGH_QUALITY_TO_KEEP = 0.9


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
    """The examples, split in two. `source` is `labels`, `classifier` or `none`."""

    source: str
    training: Examples
    held_out: Examples


def known_quality(scores: pd.DataFrame, seed: int) -> Quality:
    """From the user's labels if there are enough, else from what the classifier is sure of."""
    absent = pd.Series(np.nan, scores.index)
    label, probability = scores.get("label", absent), scores.get("probability", absent)
    label, probability = label.fillna("").to_numpy(object), probability.to_numpy(np.float64)
    good, bad = label == "Good", label == "Bad"
    labelled = _split("labels", good, bad, seed)
    if labelled.training.enough:
        return labelled
    unlabelled = label == ""
    high = good | (unlabelled & (probability >= SURE_PROBABILITY))
    low = bad | (unlabelled & (1 - probability >= SURE_PROBABILITY))
    if not ((high | low) & unlabelled).any():
        return labelled if (good | bad).any() else _split("none", good, bad, seed)
    return _split("classifier", high, low, seed)


def _split(source: str, high: Flags, low: Flags, seed: int) -> Quality:
    rng, held = np.random.default_rng(seed), np.zeros(len(high), bool)
    for quality in high, low:
        rows = rng.permutation(np.flatnonzero(quality))
        held[rows[: round(HELD_OUT_SHARE * len(rows))]] = True
    examples = Examples(high, low)
    return Quality(source, examples.among(~held), examples.among(held))


def learn_upper_limit(values: Floats, examples: Examples) -> float:
    """The limit that best separates the examples and still passes most high-quality ones.

    Of equally good limits the most lenient is taken, halfway to the next example. NaN if no
    example has a value.
    """
    high, low = (
        np.sort(values[rows & ~np.isnan(values)]) for rows in (examples.high, examples.low)
    )
    if not len(high):
        return np.nan
    levels = np.unique(np.concatenate([high, low]))
    kept_high = np.searchsorted(high, levels, "right") / len(high)
    kept_low = np.searchsorted(low, levels, "right") / max(len(low), 1)
    gain = np.where(kept_high >= HIGH_QUALITY_TO_KEEP, kept_high - kept_low, -np.inf)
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
        f"Label at least ten good and ten bad features, or set {setting}.",
    )
    return paper, "paper"
