"""Thinning for size, with no randomness."""

import numpy as np

from peaksift.core.arrays import Ints


def evenly(rows: Ints, most: int) -> Ints:
    """At most `most` of the rows, evenly spaced."""
    if len(rows) <= most:
        return rows
    return rows[np.linspace(0, len(rows) - 1, most).round().astype(np.int64)]
