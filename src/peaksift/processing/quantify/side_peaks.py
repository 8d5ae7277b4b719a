"""Faint copies of a strong ion that the instrument itself makes, at masses beside it.

A Fourier transform leaves side peaks, mostly in pairs that mirror each other about the ion. The
detector of a time-of-flight instrument rings after it. Both rise and fall with the ion.
"""

from itertools import combinations_with_replacement

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.features import Traces
from peaksift.core.mass import CARBON_13_SHIFT
from peaksift.processing.quantify.coelution import Ions

# Side peaks lie at set distances in frequency, so in m/z they spread with its power 1.5. On
# Orbitraps they were seen out to 0.39 at m/z 128, and 0.77 at 367. The most stops short of M+1.
REACH_MZ, REACH_AT_MZ, MOST_REACH_MZ = 0.5, 250.0, 0.9
# Most are hundreds of times weaker than their ion, and those on its very foot about 40 times.
WEAKER, WEAKER_ON_FOOT, FOOT_PPM = 80.0, 25.0, 70.0
# Least r of the shapes: with areas that follow or a mirror image, and with nothing else.
LIKE_SHAPE, SAME_SHAPE = 0.7, 0.97
AREAS_FOLLOW = 0.85
MIRROR_MZ, MIRROR_HEIGHTS = 0.004, 4.0  # how far a mirror image may be off, in place and in ratio
# What one heavy atom adds: 15N, 33S, 29Si, 17O, 2H, 34S, 37Cl, 81Br, 41K, 18O.
HEAVY_ATOMS = (
    *(0.997035, 0.999388, 0.999568, 1.004217, 1.006277),
    *(1.995796, 1.997050, 1.997953, 1.998119, 2.004245),
)
_SHIFTS = {
    sum(atoms) + carbons * CARBON_13_SHIFT
    for atoms in combinations_with_replacement((0.0, *HEAVY_ATOMS), 2)
    for carbons in range(3)
}
ISOTOPE_SHIFTS = np.sort(
    [*(_SHIFTS - {0.0}), *(n * CARBON_13_SHIFT / z for z in (2, 3, 4) for n in range(1, 2 * z))]
)
ISOTOPE_PARENT = (
    0.3  # a fine-structure peak's lightest isotope is at least this share of its neighbour
)


def side_peak_of(ions: Ions, traces: Traces) -> Floats:
    """For each feature, the m/z of the ion that it is a side peak of; NaN if it is none."""
    mz, height = ions.bounds.mz, traces.top.max(axis=1, initial=0)
    reach = np.minimum(REACH_MZ * np.maximum(mz / REACH_AT_MZ, 1) ** 1.5, MOST_REACH_MZ)
    weak, strong = ions.beside(np.arange(len(mz)), mz - reach, mz + reach)
    total = ions.areas.sum(axis=1)
    weak, strong = (
        side[total[strong] > WEAKER_ON_FOOT / 2 * total[weak]] for side in (weak, strong)
    )
    ratio, shapes = _times_weaker(ions, traces, weak, strong), ions.shapes_alike(weak, strong)
    likely = ratio >= WEAKER_ON_FOOT
    weak, strong, ratio, shapes = weak[likely], strong[likely], ratio[likely], shapes[likely]

    areas = ions.areas_alike(weak, strong)
    faint = (ratio >= WEAKER) | (np.abs(mz[weak] / mz[strong] - 1) <= FOOT_PPM * 1e-6)
    found = faint & (areas >= AREAS_FOLLOW)
    found |= np.isnan(areas) & (ratio >= WEAKER) & (shapes >= SAME_SHAPE)
    found |= _mirrored(mz[weak], mz[strong], strong, ratio)
    found &= (shapes >= LIKE_SHAPE) & ~_is_isotope(ions, weak, strong)
    parent = np.full(len(mz), np.nan)
    pairs = np.flatnonzero(found)[np.argsort(height[strong[found]], kind="stable")]
    parent[weak[pairs]] = mz[strong[pairs]]  # of several, the highest is written last
    return parent


def _times_weaker(ions: Ions, traces: Traces, weak: Ints, strong: Ints) -> Floats:
    """In the run where the weak one is largest; 0 if the strong one's trace is not stored there."""
    sums = ions.sums
    same = traces.sample[strong] == traces.sample[weak, :1]
    points = np.arange(traces.levels.shape[2])
    inside = (points >= sums.inside[weak, :1]) & (points <= sums.inside[weak, 1:])
    own = (traces.levels[weak, 0] * inside).max(axis=1, initial=0) * traces.top[weak, 0]
    times = sums.start[weak, None] + sums.step[weak, None] * points
    there = np.rint((times - sums.start[strong, None]) / sums.step[strong, None]).astype(int)
    run = same.argmax(axis=1)
    levels = traces.levels[strong[:, None], run[:, None], there.clip(0, len(points) - 1)]
    theirs = (levels * inside).max(axis=1, initial=0) * traces.top[strong, run]
    return np.divide(theirs * same.any(axis=1), own, out=np.zeros(len(own)), where=own > 0)


def _mirrored(mz: Floats, strong_mz: Floats, strong: Ints, ratio: Floats) -> Flags:
    """Whether another such peak lies as far from the ion on its other side, in frequency."""
    mirror = (2 / np.sqrt(strong_mz) - 1 / np.sqrt(mz)) ** -2
    found, order = np.zeros(len(mz), bool), np.argsort(strong, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(strong[order])) + 1):
        facing = np.abs(mirror[rows, None] - mz[rows]) <= MIRROR_MZ
        facing &= np.abs(np.log(ratio[rows, None] / ratio[rows])) <= np.log(MIRROR_HEIGHTS)
        found[rows] = (facing & ~np.eye(len(rows), dtype=bool)).any(axis=1)
    return found


def _is_isotope(ions: Ions, weak: Ints, strong: Ints) -> Flags:
    """Whether the weak one lies where an isotope of a strong co-eluting ion does."""
    mz, total, error = ions.bounds.mz, ions.areas.sum(axis=1), ions.mz_error[weak]
    pair, parent = ions.beside(weak, mz[weak] - ISOTOPE_SHIFTS[-1] - error, mz[weak])
    shift = mz[weak[pair]] - mz[parent]
    nearest = ISOTOPE_SHIFTS[np.searchsorted((ISOTOPE_SHIFTS[1:] + ISOTOPE_SHIFTS[:-1]) / 2, shift)]
    fits = np.abs(shift - nearest) <= error[pair]
    fits &= total[parent] >= ISOTOPE_PARENT * total[strong[pair]]
    return np.isin(np.arange(len(weak)), pair[fits])
