"""Cut-offs that are learnt from features of known quality."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.core.notes import note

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
