"""Zeros on a log scale, and the test of a feature that one group lacks."""

import numpy as np
from scipy.special import betaln

from peaksift.core.arrays import Floats
from peaksift.core.nanstats import logs, row_counts, row_means

# A zero is too little to be seen, so it stands at this share of the least that was seen.
ZERO_SHARE = 0.5


def log_areas(values: Floats) -> Floats:
    """log2 of each row. A zero counts as half its smallest other area; empty cells stay empty."""
    least = np.fmin.reduce(values, axis=1, where=values > 0, initial=np.inf, keepdims=True)
    return np.log2(np.maximum(values, np.where(np.isfinite(least), ZERO_SHARE * least, 1)))


def absence_p_values(first: Floats, second: Floats) -> Floats:
    """For features that are 0 throughout one group and not the other; NaN for the rest.

    The value that stands in for their zeros is arbitrary, and so a t-test would be. The p-value
    is the chance that a feature loses that many values, times the chance that they fill one
    group (Fisher's exact test). The first is read from the study: the share of features that are
    as strong or stronger, and have as many zeros without dividing the two groups cleanly.
    """
    sizes = np.array([row_counts(first), row_counts(second)])
    zeros = np.array([(first <= 0).sum(axis=1), (second <= 0).sum(axis=1)])
    lost, total = zeros.sum(axis=0), sizes.sum(axis=0)
    lacks = (zeros == sizes) & (sizes > 0)
    absent = lacks.any(axis=0) & (lost < total)
    p = np.full(len(first), np.nan)
    if not absent.any():
        return p
    strength, filled = row_means(logs(np.hstack([first, second]))), (lacks * sizes).sum(axis=0)
    scattered = (lost > filled) & (lost < total)
    # No count is taken as zero: the commoner scattered zeros are, the nearer this comes to one.
    unseen = (scattered.sum() + 1) / (len(p) + 1)
    for count in np.unique(lost[absent]):
        rows, alike = absent & (lost == count), np.sort(strength[scattered & (lost >= count)])
        p[rows] = (len(alike) - np.searchsorted(alike, strength[rows]) + unseen) / len(p)
    fisher = np.exp(_log_choices(total - filled, lost - filled) - _log_choices(total, lost))
    return np.minimum(p * fisher * np.where(sizes[0] == sizes[1], 2, 1), 1)


def _log_choices(total: np.ndarray, chosen: np.ndarray) -> Floats:
    return -np.log1p(total) - betaln(total - chosen + 1, chosen + 1)
