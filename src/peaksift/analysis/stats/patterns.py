"""Response patterns: the order of groups that post-hoc tests support (Kumler 2023, figure 5)."""

from collections.abc import Sequence
from itertools import compress, pairwise

import numpy as np
import pandas as pd

from peaksift.core.arrays import Flags, Floats

ALL_EQUAL, HARD_TO_TELL = "All equal", "Hard to tell"
NOT_SIGNIFICANT = "not significant"


def response_pattern(groups: Sequence[str], above: Flags) -> str:
    """The pattern of a feature that differs, where `above[i, j]` says that group i exceeds j.

    The groups must fall into tiers, with every pair across tiers significant and none within.
    """
    beaten = above.sum(axis=1)
    if not above.any() or not np.array_equal(above, beaten[:, None] > beaten):
        return HARD_TO_TELL
    tiers = (compress(groups, beaten == level) for level in np.unique(beaten)[::-1])
    return " > ".join(" = ".join(tier) for tier in tiers)


def group_order(groups: Sequence[str], mean_rank: Floats, above: Flags) -> str:
    """The groups from the highest down, such as `C > A ≥ B`: `>` where neighbours differ."""
    # A significant difference overrules the mean ranks, which missing visits can turn round.
    order = np.lexsort((-mean_rank.round(12), above.sum(axis=0) - above.sum(axis=1)))
    steps = (f" {'>' if above[a, b] else '≥'} {groups[b]}" for a, b in pairwise(order))
    return groups[order[0]] + "".join(steps)


def pattern_in_words(univariate: pd.DataFrame) -> pd.Series:
    """`pattern` for a reader: no claim that groups are equal, and their order where it has none."""
    pattern = univariate["pattern"].replace(ALL_EQUAL, NOT_SIGNIFICANT)
    if "group_order" not in univariate:  # results of version 0.1
        return pattern
    return pattern.where(pattern != HARD_TO_TELL, univariate["group_order"])
