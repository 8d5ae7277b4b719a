"""Response patterns: the order of groups that Dunn's tests support (Kumler 2023, figure 5)."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from peaksift.core.arrays import Flags

ALL_EQUAL, HARD_TO_TELL = "All equal", "Hard to tell"


def response_pattern(groups: Sequence[str], above: Flags) -> str:
    """The pattern of a feature that differs, where `above[i, j]` says that group i exceeds j.

    The groups must fall into tiers, with every pair across tiers significant and none within.
    """
    beaten = above.sum(axis=1)
    if not above.any() or not np.array_equal(above, beaten[:, None] > beaten):
        return HARD_TO_TELL
    tiers = (compress(groups, beaten == level) for level in np.unique(beaten)[::-1])
    return " > ".join(" = ".join(tier) for tier in tiers)
