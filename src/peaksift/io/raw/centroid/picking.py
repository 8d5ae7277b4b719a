"""One profile spectrum as centroids."""

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.io.raw.centroid.apexes import fit_ions, side_lobes
from peaksift.io.raw.centroid.maxima import (
    FINE_WIDTH,
    find_maxima,
    ion_width,
    join_maxima,
    linked_points,
    noise_levels,
    smoothed,
)

_FEWEST_POINTS = 3  # fewer are a spike, or a single ion's hit


def centroids(mz: np.ndarray, intensity: np.ndarray) -> tuple[Floats, Floats]:
    """The m/z and height of each ion's apex. A spectrum with no ion in profile is left as it is.

    Points that are not finite are handed on, to be counted and reported.
    """
    mz, intensity = np.array(mz, np.float64), np.array(intensity, np.float64)
    if _is_tidy(mz, intensity):
        return _centroids(mz, intensity)
    finite = np.isfinite(mz) & np.isfinite(intensity)
    order = np.flatnonzero(finite)[np.lexsort((-intensity[finite], mz[finite]))]
    distinct = order[np.diff(mz[order], prepend=-np.inf) > 0]
    centre, height = _centroids(mz[distinct], intensity[distinct])
    return np.append(centre, mz[~finite]), np.append(height, intensity[~finite])


@kernel
def _is_tidy(mz: Floats, intensity: Floats) -> bool:
    before = -np.inf
    for i in range(len(mz)):
        if not (before < mz[i] < np.inf and abs(intensity[i]) < np.inf):
            return False
        before = mz[i]
    return True


@kernel
def _centroids(mz: Floats, intensity: Floats) -> tuple[Floats, Floats]:
    width, top = ion_width(mz, intensity)
    if top < 0:
        return mz[intensity > 0], intensity[intensity > 0]
    linked = linked_points(mz, top)
    smooth = smoothed(intensity, linked, width)
    tops, firsts, lasts = find_maxima(smooth, linked)
    baseline, usual, least = noise_levels(mz, smooth, tops, firsts, lasts, width)
    kept = join_maxima(mz, smooth, tops, firsts, lasts, usual, width)
    for k in range(len(tops)):
        kept[k] = kept[k] and smooth[tops[k]] > least[k] and _is_drawn(intensity, firsts, lasts, k)
    ragged = (usual[kept] > 0) | (width >= FINE_WIDTH)
    centre, height, sigma = fit_ions(
        mz, intensity, tops[kept], firsts[kept], lasts[kept], baseline[kept], ragged
    )
    kept = (height > 0) & ~side_lobes(centre, height, sigma)
    return centre[kept], height[kept]


@kernel
def _is_drawn(intensity: Floats, firsts: Ints, lasts: Ints, k: int) -> bool:
    points = 0
    for i in range(firsts[k], lasts[k] + 1):
        points += intensity[i] > 0
    return points >= _FEWEST_POINTS
