"""Grouping of peaks by the density of their times within slices of m/z."""

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.kernel import kernel

LOWEST_MAXIMUM = 1 / 20  # of the slice's highest
_STEPS_PER_BANDWIDTH = 8
_REACH = 4 * _STEPS_PER_BANDWIDTH


def group_by_density(
    mz: Floats,
    rt_aligned: Floats,
    run_index: Ints,
    class_of_run: Ints,
    bandwidth: float,
    mz_bin: float,
    min_fraction: float,
    min_samples: int,
) -> Ints:
    """The feature number of each peak, or -1. Features are numbered by m/z slice, then by time.

    A feature needs peaks in `min_fraction` and `min_samples` of the runs of any one class. Of
    two that claim the same peak, the one in more runs stays.
    """
    if not len(mz):
        return np.zeros(0, np.int64)
    classes = np.unique(class_of_run, return_inverse=True)[1].astype(np.int64)
    needed = np.maximum(np.ceil(min_fraction * np.bincount(classes) - 1e-9), max(min_samples, 1))
    half_slice = np.floor((mz - mz.min()) / (mz_bin / 2)).astype(np.int64)
    steps = (rt_aligned - rt_aligned.min()) * (_STEPS_PER_BANDWIDTH / bandwidth)
    by_time = np.argsort(steps)

    # Slices overlap by half, so each peak is in one even slice and in one odd slice.
    members, slices, starts = [], [], []
    for parity in (0, 1):
        slice_of_peak = (half_slice + parity) // 2 * 2 - parity
        order = by_time[np.argsort(slice_of_peak[by_time], kind="stable")]
        ordered = slice_of_peak[order]
        first, height = _maxima(ordered, steps[order])
        high = _high_in_slice(ordered[first], height)
        members.append(order)
        slices.append(np.where(high, ordered[first], np.iinfo(np.int64).max))
        starts.append(first + parity * len(mz))
    peaks, slice_of = np.concatenate(members), np.concatenate(slices)
    offsets = np.append(np.concatenate(starts), len(peaks))

    runs = _count_runs(offsets, run_index[peaks].astype(np.int64), classes, needed)
    valid = np.flatnonzero((runs > 0) & (slice_of <= half_slice.max()))
    ranked = valid[np.lexsort((slice_of[valid], -np.diff(offsets)[valid], -runs[valid]))]
    owner = _claim(ranked, offsets, peaks, len(mz))
    kept = valid[owner[peaks[offsets[valid]]] == valid]
    number = np.full(len(offsets), -1)  # the last entry answers for an owner of -1
    number[kept[np.argsort(slice_of[kept], kind="stable")]] = np.arange(len(kept))
    return number[owner]


def _high_in_slice(slices: Ints, height: Floats) -> Flags:
    _, first, counts = np.unique(slices, return_index=True, return_counts=True)
    return height >= LOWEST_MAXIMUM * np.repeat(np.maximum.reduceat(height, first), counts)


def _maxima(slices: Ints, steps: Floats) -> tuple[Ints, Floats]:
    """The first peak and the height of each maximum. Peaks are in order of slice, then time."""
    apart = (np.diff(slices) != 0) | (np.diff(steps) > 2 * _REACH)
    clusters = np.concatenate([[0], np.flatnonzero(apart) + 1, [len(steps)]])
    bell = np.exp(-0.5 * (np.arange(-_REACH, _REACH + 1) / _STEPS_PER_BANDWIDTH) ** 2)
    height = np.zeros(len(steps))  # at the first peak of each maximum
    _mark_maxima(clusters, steps, bell, np.zeros(int(steps.max()) + 2 * _REACH + 3), height)
    first = np.flatnonzero(height)
    return first, height[first]


@kernel
def _mark_maxima(
    clusters: Ints, steps: Floats, bell: Floats, density: Floats, height: Floats
) -> None:
    for cluster in range(len(clusters) - 1):
        start, stop = clusters[cluster], clusters[cluster + 1]
        origin = steps[start]
        cells = int(steps[stop - 1] - origin) + len(bell) + 1
        for cell in range(cells):
            density[cell] = 0.0
        for peak in range(start, stop):
            cell = int(steps[peak] - origin)
            part = steps[peak] - origin - cell
            for k in range(len(bell)):
                density[cell + k] += (1 - part) * bell[k]
            for k in range(len(bell)):
                density[cell + k + 1] += part * bell[k]
        first = peak = start
        top, falling = 0.0, False
        for cell in range(1, cells):
            top = max(top, density[cell])
            falling = falling or density[cell] < density[cell - 1]
            if cell == cells - 1 or (falling and density[cell + 1] > density[cell]):
                while peak < stop and steps[peak] - origin + _REACH <= cell:
                    peak += 1
                if peak > first:
                    height[first] = top
                first, top, falling = peak, 0.0, False


@kernel
def _count_runs(offsets: Ints, run: Ints, classes: Ints, needed: Floats) -> Ints:
    """The number of runs in each candidate; 0 if no class has as many as it needs."""
    runs = np.zeros(len(offsets) - 1, np.int64)
    last_seen = np.zeros(len(classes), np.int64)
    in_class = np.zeros(len(needed), np.int64)
    for candidate in range(len(runs)):
        count, enough = 0, False
        for member in range(offsets[candidate], offsets[candidate + 1]):
            if last_seen[run[member]] != candidate + 1:
                last_seen[run[member]] = candidate + 1
                kind = classes[run[member]]
                count += 1
                in_class[kind] += 1
                enough = enough or in_class[kind] >= needed[kind]
        for member in range(offsets[candidate], offsets[candidate + 1]):
            in_class[classes[run[member]]] = 0
        runs[candidate] = count if enough else 0
    return runs


@kernel
def _claim(ranked: Ints, offsets: Ints, peaks: Ints, count: int) -> Ints:
    """The candidate that owns each peak. One that finds a peak taken gets none."""
    owner = np.zeros(count, np.int64) - 1
    for candidate in ranked:
        free = True
        for member in range(offsets[candidate], offsets[candidate + 1]):
            free = free and owner[peaks[member]] < 0
        if free:
            for member in range(offsets[candidate], offsets[candidate + 1]):
                owner[peaks[member]] = candidate
    return owner
