"""Which peaks of different results are the same peak."""

import numpy as np
from scipy.spatial import KDTree

from peaksift.core.arrays import Flags, Floats, Ints

# The window of Myers 2017, figure 1.
WINDOW_MZ = 0.01
WINDOW_SECONDS = 1.5
_REACH = 1 + 1e-9  # a peak on the window's edge is inside, whatever the rounding


def within_others_bounds(
    result: Ints, mz: Floats, rt: Floats, start: Floats, stop: Floats
) -> Flags:
    """For the peaks of one run: whether another result has a peak of that m/z round the apex."""
    pairs = KDTree(mz[:, None] / WINDOW_MZ).query_pairs(_REACH, output_type="ndarray")
    own, other = np.concatenate([pairs, pairs[:, ::-1]]).T
    inside = (result[own] != result[other]) & (start[other] <= rt[own]) & (rt[own] <= stop[other])
    return np.isin(np.arange(len(mz)), own[inside])


def match_peaks(result: Ints, mz: Floats, rt: Floats) -> Ints:
    """For the peaks of one run, a number that those of one match share.

    A match has at most one peak of each result, and every two of its peaks lie within the window.
    The closest pairs join first.
    """
    places = np.column_stack([mz / WINDOW_MZ, rt / WINDOW_SECONDS])
    pairs = KDTree(places).query_pairs(_REACH, p=np.inf, output_type="ndarray")
    pairs = pairs[result[pairs[:, 0]] != result[pairs[:, 1]]]
    first, second = places[pairs[:, 0]], places[pairs[:, 1]]
    # Ties go by place, so the order in which the results were named does not matter.
    pairs = pairs[np.lexsort((*(first + second).T, np.hypot(*(first - second).T)))]
    allowed = set(map(frozenset, pairs.tolist()))
    members = [[peak] for peak in range(len(mz))]
    for a, b in pairs.tolist():
        if all(frozenset((i, j)) in allowed for i in members[a] for j in members[b]):
            joined = members[a] + members[b]
            for peak in joined:
                members[peak] = joined
    return np.array([min(match) for match in members], np.int64)
