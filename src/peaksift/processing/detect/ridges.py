"""The Mexican-hat wavelet transform, and the ridgelines of its maxima across scales."""

from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel

SUPPORT = 5  # scales either side of the wavelet's centre, beyond which it is all but zero


class Ridge(NamedTuple):
    """A ridgeline at its largest coefficient, with the number of scales that it has and skips."""

    position: int
    scale: float
    coefficient: float
    length: int
    gaps: int


class _Ridges(NamedTuple):
    """Ridgelines as columns. `level` is the number of the scale."""

    position: Ints
    level: Ints
    length: Ints
    gaps: Ints


class Wavelets:
    """(1 - x^2) exp(-x^2 / 2) / sqrt(scale), at rising scales counted in scans."""

    def __init__(self, scales: Floats) -> None:
        self.scales = scales
        self._reach = np.ceil(SUPPORT * scales).astype(np.int64)
        x = (np.arange(2 * self._reach[-1] + 1) - self._reach[:, None]) / scales[:, None]
        self._shapes = (1 - x**2) * np.exp(-(x**2) / 2) / np.sqrt(scales[:, None])

    def transform(self, intensity: Floats) -> Floats:
        """The coefficients, a row a scale. The trace is mirrored at its ends."""
        return _convolve(intensity, self._shapes, self._reach)

    def ridges(self, intensity: Floats, clearance: float) -> list[Ridge]:
        """The ridgelines. At each scale a maximum removes lesser ones within `clearance` scales."""
        coefficients = self.transform(intensity)
        found = _link(coefficients, _maxima(coefficients, self.scales * clearance), self.scales)
        return [
            Ridge(position, self.scales[level], coefficients[level, position], length, gaps)
            for position, level, length, gaps in zip(
                *(column.tolist() for column in found), strict=True
            )
        ]


@kernel
def _convolve(intensity: Floats, shapes: Floats, reaches: Ints) -> Floats:
    size = len(intensity)
    coefficients = np.zeros((len(reaches), size))
    for level in range(len(reaches)):
        reach = reaches[level]
        for scan in range(-reach, size + reach):
            folded = scan % (2 * size)
            value = intensity[min(folded, 2 * size - 1 - folded)]
            if value > 0:
                first = max(scan - reach, 0)
                target = coefficients[level, first : scan + reach + 1]
                shape = shapes[level, first - scan + reach :]
                for k in range(len(target)):
                    target[k] += value * shape[k]
    return coefficients


@kernel
def _maxima(coefficients: Floats, distances: Floats) -> Ints:
    """Each scale's positive maxima that no larger, kept one is near, largest first; then -1."""
    levels, size = coefficients.shape
    found = np.zeros((levels, size // 2 + 2), np.int64)
    for level in range(levels):
        row, places, count = coefficients[level], found[level], 0
        for scan in range(1, size - 1):
            if row[scan] > 0 and row[scan - 1] < row[scan] >= row[scan + 1]:
                slot, count = count, count + 1
                while slot > 0 and row[places[slot - 1]] < row[scan]:
                    places[slot], slot = places[slot - 1], slot - 1
                places[slot] = scan
        removed, kept, reach = np.zeros(size, np.int64), 0, int(distances[level])
        for rank in range(count):
            scan = places[rank]
            if not removed[scan]:
                places[kept], kept = scan, kept + 1
                for near in range(max(scan - reach, 0), min(scan + reach + 1, size)):
                    removed[near] = 1
        places[kept] = -1
    return found


@kernel
def _link(coefficients: Floats, maxima: Ints, scales: Floats) -> _Ridges:
    """From the largest scale down, a maximum joins the nearest ridge within one scale of it."""
    size = coefficients.shape[1]
    positions, levels = np.zeros(size, np.int64), np.zeros(size, np.int64)
    lengths, gaps = np.zeros(size, np.int64), np.zeros(size, np.int64)
    last_level = np.zeros(size, np.int64)
    ends_at = np.zeros(size, np.int64) - 1
    count = 0
    for level in range(len(scales) - 1, -1, -1):
        for scan in maxima[level]:
            if scan < 0:
                break
            end, reach = -1, int(scales[level])
            for near in range(max(scan - reach, 0), min(scan + reach + 1, size)):
                is_open = ends_at[near] >= 0 and last_level[ends_at[near]] > level
                if is_open and (end < 0 or abs(near - scan) < abs(end - scan)):
                    end = near
            if end < 0:
                ridge, count = count, count + 1
            else:
                ridge, ends_at[end] = ends_at[end], -1
                gaps[ridge] += last_level[ridge] - level - 1
            best = coefficients[levels[ridge], positions[ridge]]
            if end < 0 or coefficients[level, scan] > best:
                positions[ridge], levels[ridge] = scan, level
            lengths[ridge] += 1
            ends_at[scan], last_level[ridge] = ridge, level
    return _Ridges(positions[:count], levels[:count], lengths[:count], gaps[:count])
