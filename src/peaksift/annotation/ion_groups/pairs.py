"""Finding the co-eluting features at a given m/z."""

import numpy as np

from peaksift.annotation.ion_groups.ions import Ions
from peaksift.core.arrays import Floats, Ints

FARTHEST_IN_WIDTHS = 0.75  # apexes farther apart are plainly two peaks
_CROWD_IN_WIDTHS = 2.0  # enough neighbours to count, yet still this part of the run
_MZ_SPAN = 400.0  # most features of a study lie within so many m/z


def within(sorted_values: Floats, centres: Floats, reach: Floats) -> tuple[Ints, Ints]:
    """Every `(i, j)` with `sorted_values[j]` within `reach[i]` of `centres[i]`."""
    start = np.searchsorted(sorted_values, centres - reach)
    counts = np.searchsorted(sorted_values, centres + reach, "right") - start
    owner = np.repeat(np.arange(len(centres)), counts)
    return owner, np.arange(len(owner)) + (start - np.cumsum(counts) + counts)[owner]


def best_of_each(owner: Ints, *costs: np.ndarray) -> Ints:
    """For each owner, the index of its cheapest entry. A later cost settles an earlier's ties."""
    order = np.lexsort((*reversed(costs), owner))
    return order[np.diff(owner[order], prepend=-1) != 0]


class PairFinder:
    """Searches the features that have an m/z, a time and some area. `rows` are by rising m/z."""

    def __init__(self, ions: Ions) -> None:
        usable = np.flatnonzero(np.isfinite(ions.mz + ions.rt) & (ions.mz > 0) & (ions.area > 0))
        self.rows = usable[np.argsort(ions.mz[usable], kind="stable")]
        self._ions = ions
        self._mz = ions.mz[self.rows]

    def partners(self, rows: Ints, mz: Floats, reach: Floats) -> tuple[Ints, Ints, Floats]:
        """Each of `rows` with each feature that elutes with it near `mz`, and the miss in m/z."""
        owner, place = within(self._mz, mz, reach)
        one, other, ions = rows[owner], self.rows[place], self._ions
        width = np.maximum(ions.width[one], ions.width[other])
        together = np.abs(ions.rt[other] - ions.rt[one]) <= FARTHEST_IN_WIDTHS * width
        near = together & (one != other)
        return one[near], other[near], self._mz[place[near]] - mz[owner[near]]

    def crowding(self) -> Floats:
        """About each feature, the number of features for each unit of m/z and peak width."""
        ions = self._ions
        times, reach = np.sort(ions.rt[self.rows]), _CROWD_IN_WIDTHS * ions.width
        count = np.searchsorted(times, ions.rt + reach) - np.searchsorted(times, ions.rt - reach)
        return np.maximum(count, 1) / (2 * _CROWD_IN_WIDTHS * _MZ_SPAN)
