"""Cleaning the points of each scan."""

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints, Singles
from peaksift.io.raw.scans import Scans


def tidy_points(mz: Floats, intensity: Singles) -> tuple[Floats, Singles]:
    """One scan's finite, positive points by rising m/z; of those with one m/z, the highest."""
    usable = _usable(mz, intensity)
    mz, intensity = mz[usable], intensity[usable]
    order = np.argsort(mz, kind="stable")
    mz, intensity = mz[order], intensity[order]
    if np.all(mz[1:] > mz[:-1]):
        return mz, intensity
    starts = np.flatnonzero(np.diff(mz, prepend=0.0))
    return mz[starts], np.maximum.reduceat(intensity, starts)


def _usable(mz: Floats, intensity: Singles) -> Flags:
    return (mz > 0) & (mz < np.inf) & (intensity > 0) & (intensity < np.inf)


def count_unusable(scans: Scans) -> int:
    """How many points no instrument measures: not finite, negative, or signal at no m/z."""
    mz, intensity = scans.mz, scans.intensity
    if not len(mz) or (
        mz.min() > 0 and intensity.min() >= 0 and max(mz.max(), intensity.max()) < np.inf
    ):
        return 0
    return int(np.count_nonzero(~_usable(mz, intensity) & (intensity != 0)))


def tidy_scans(scans: Scans) -> Scans:
    """Apply `tidy_points` to every scan. To save memory, the given arrays are overwritten."""
    untidy = set(_untidy(scans).tolist())
    if not untidy:
        return scans
    offsets = np.zeros_like(scans.offsets)
    for scan in range(len(scans)):
        mz, intensity = tidy_points(*scans.points(scan)) if scan in untidy else scans.points(scan)
        start = offsets[scan]
        offsets[scan + 1] = stop = start + len(mz)
        scans.mz[start:stop], scans.intensity[start:stop] = mz, intensity
    return Scans(scans.headers, offsets, scans.mz[: offsets[-1]], scans.intensity[: offsets[-1]])


def _untidy(scans: Scans) -> Ints:
    mz, intensity = scans.mz, scans.intensity
    filled = np.flatnonzero(np.diff(scans.offsets))
    if not len(filled):
        return filled
    starts = scans.offsets[filled]
    tidy = np.empty(len(mz), np.bool_)
    np.greater(mz[1:], mz[:-1], out=tidy[1:])
    tidy[starts] = mz[starts] > 0
    tidy &= mz < np.inf
    tidy &= intensity > 0
    tidy &= intensity < np.inf
    return filled[~np.logical_and.reduceat(tidy, starts)]
