"""The rough course of a run's drift, by a vote of all possible pairs of landmarks."""

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.processing.align.curve import Drift
from peaksift.processing.align.pairs import LandmarkPairs

TIME_BINS = 48  # more would follow a drift more closely, with too few votes in each
_LEVELS_PER_WINDOW = 3  # the shifts that are tried within the window of a match
_HEIGHT_DECADES = 0.5  # a pair whose heights differ by this much more than usual has half a vote
_MASS_MISSES, _FINEST_PPM = 2, 1.0  # likewise at so many times the usual miss in m/z, or this
_SLOPE_COST = 2.0  # votes, for a shift that changes by the length of a time bin
_PULL_TO_ZERO = 1e-3  # votes a time bin, at the greatest shift: only breaks ties


def vote_on_drift(pairs: LandmarkPairs, start: float, stop: float, window_seconds: float) -> Drift:
    """The path through time x shift that gathers most votes for the least bending.

    True pairs line up along the drift however large it is, while false ones scatter. A pair
    supports shifts within `window_seconds` of its own.
    """
    bin_seconds = (stop - start) / TIME_BINS
    step = window_seconds / _LEVELS_PER_WINDOW
    reach = int(np.abs(pairs.shift).max() / step) + _LEVELS_PER_WINDOW + 1
    levels: Floats = np.arange(-reach, reach + 1, dtype=np.float64) * step
    row = np.clip((pairs.time - start) // bin_seconds, 0, TIME_BINS - 1).astype(np.int64)
    column = np.rint(pairs.shift / step).astype(np.int64) + reach
    votes = _votes(pairs)
    tally = np.zeros((TIME_BINS, len(levels))) - _PULL_TO_ZERO * np.abs(levels) / levels[-1]
    for offset in range(-_LEVELS_PER_WINDOW, _LEVELS_PER_WINDOW + 1):
        support = 1 - (offset / (_LEVELS_PER_WINDOW + 1)) ** 2
        np.add.at(tally, (row, column + offset), votes * support)
    # Chance clusters of votes grow with the root of their number.
    cost = _SLOPE_COST * np.sqrt(max(1.0, votes.sum() / TIME_BINS)) * step / bin_seconds
    centres = np.linspace(start + bin_seconds / 2, stop - bin_seconds / 2, TIME_BINS)
    return Drift(centres, levels[_best_path(tally, cost)], {})


def _votes(pairs: LandmarkPairs) -> Floats:
    """One vote a landmark, shared among its pairs by similarity in height and m/z."""
    height = (pairs.log_ratio - np.median(pairs.log_ratio)) / _HEIGHT_DECADES
    error = np.abs(pairs.error_ppm - np.median(pairs.error_ppm))
    mass = error / max(_MASS_MISSES * float(np.median(error)), _FINEST_PPM)
    return pairs.share_of_rivals(1 / ((1 + height**2) * (1 + mass**2)))


def _best_path(tally: Floats, cost: float) -> Ints:
    """The column in each row that maximises the sum, less `cost` for each column moved."""
    ramp = cost * np.arange(tally.shape[1])
    best = tally.copy()
    for row in range(1, len(best)):
        from_below = np.maximum.accumulate(best[row - 1] + ramp) - ramp
        from_above = np.maximum.accumulate((best[row - 1] - ramp)[::-1])[::-1] + ramp
        best[row] += np.maximum(from_below, from_above)
    path = [int(np.argmax(best[-1]))]
    for totals in best[-2::-1]:
        path.append(int(np.argmax(totals - np.abs(ramp - ramp[path[-1]]))))
    return np.array(path[::-1])
