"""What features near each other mean for each other's bounds, and for being features at all."""

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.processing.group.extents import Extents

# The Fourier transform rings either side of an intense ion. One-sided companions can be real,
# such as the 15N peak beside a 13C peak, so they must be fainter still to count as ringing.
SATELLITE_PPM = 150.0
SATELLITE_SHARE = 0.02
LONE_SATELLITE_SHARE = 0.004


def close_pairs(mz: Floats, reach: Floats, start: Floats, stop: Floats) -> tuple[Ints, Ints]:
    """Every ordered pair of features within the first one's reach whose times overlap."""
    order = np.argsort(mz, kind="stable")
    place, rising = np.empty_like(order), mz[order]
    place[order] = np.arange(len(order))
    low = np.searchsorted(rising, (mz - reach)[order])[place]  # quickest in rising order
    high = np.searchsorted(rising, (mz + reach)[order], "right")[place]
    return _overlapping(order, low, high, start[order], stop[order], place)


@kernel
def _overlapping(
    order: Ints, low: Ints, high: Ints, start: Floats, stop: Floats, place: Ints
) -> tuple[Ints, Ints]:
    """`start` and `stop` are in `order`, in which each feature has its `place`."""
    count = 0
    for one, own in enumerate(place):
        starts, stops = start[low[one] : high[one]], stop[low[one] : high[one]]
        for i in range(len(starts)):
            count += (starts[i] <= stop[own]) & (start[own] <= stops[i])
    ones, others, count = np.empty(count + 1, np.int64), np.empty(count + 1, np.int64), 0
    for one, own in enumerate(place):
        for i in range(low[one], high[one]):
            if (start[i] <= stop[own]) & (start[own] <= stop[i]) & (i != own):
                ones[count], others[count], count = one, order[i], count + 1
    return ones[:count], others[:count]


def satellites(extents: Extents) -> Flags:
    """The features that are only the ringing of a far more intense, co-eluting ion."""
    mz, strength, slack = extents.mz, extents.strength, 0.3 * extents.width
    weak, main = close_pairs(mz, mz * SATELLITE_PPM * 1e-6, extents.rt - slack, extents.rt + slack)
    faint = strength[weak] < SATELLITE_SHARE * strength[main]
    weak, main = weak[faint], main[faint]
    sides = np.zeros((len(mz), 2), bool)
    sides[main, (mz[weak] > mz[main]).astype(int)] = True
    ringing = sides[main].all(axis=1)
    if ringing.any():  # or the instrument does not ring
        ringing |= strength[weak] < LONE_SATELLITE_SHARE * strength[main]
    return np.isin(np.arange(len(mz)), weak[ringing])


def touching(
    mz: Floats, reach: Floats, rt: Floats, start: Floats, stop: Floats
) -> tuple[Ints, Ints]:
    """For each feature, the nearest earlier and later one of its m/z that it touches, or -1."""
    slack = 0.1 * (stop - start)
    one, other = close_pairs(mz, reach, start - slack, stop + slack)
    late = rt[other] - rt[one]
    distinct = np.abs(late) > 0.1 * np.minimum((stop - start)[one], (stop - start)[other])
    before, after = np.full(len(mz), -1), np.full(len(mz), -1)
    for side, wanted in ((before, late < 0), (after, late > 0)):
        pairs = np.flatnonzero(wanted & distinct)
        pairs = pairs[np.argsort(np.abs(late[pairs]), kind="stable")]
        features, first = np.unique(one[pairs], return_index=True)
        side[features] = other[pairs[first]]
    return before, after


def mass_windows(extents: Extents, reach: Floats, ion: Ints) -> tuple[Floats, Floats]:
    """Each one's m/z range, ending half-way to any other `ion` that elutes with it.

    A far weaker neighbour narrows nothing: it may be this ion's own stray points.
    """
    mz, start, stop = extents.mz, extents.rt_min, extents.rt_max
    low, high = mz - reach, mz + reach
    slack = 0.15 * (stop - start)
    one, other = close_pairs(mz, 2 * reach, start + slack, stop - slack)
    counts = extents.strength[other] >= SATELLITE_SHARE * extents.strength[one]
    counts &= (ion[one] != ion[other]) & (2 * extents.support[other] >= extents.support[one] ** 0.5)
    one, other = one[counts], other[counts]
    middle = (mz[one] + mz[other]) / 2
    apart = (mz[other] - mz[one]) / reach[one]
    np.maximum.at(low, one[apart < -0.25], middle[apart < -0.25])
    np.minimum.at(high, one[apart > 0.25], middle[apart > 0.25])
    return low, high
