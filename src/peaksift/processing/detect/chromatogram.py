"""One EIC with a value for every scan, and the table of the peaks found in such."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints, Singles
from peaksift.core.kernel import kernel
from peaksift.core.peaks import Eics, Peaks
from peaksift.core.run import Run
from peaksift.core.signal import first_at_least

UNSEEN_NOISE = 0.1  # of the lowest point: small, so that it only keeps a ratio finite


@dataclass(frozen=True)
class Chromatogram:
    """Index 0 is scan `first_scan`, and the EIC's own points lie in `start:stop`.

    A scan with no point has intensity 0.
    """

    number: int
    first_scan: int
    start: int
    stop: int
    intensity: Floats
    mz: Floats


def chromatograms(run: Run, eics: Eics, margin_scans: int) -> Iterator[Chromatogram]:
    """Each EIC, continued either side with the run's points in its m/z range."""
    offsets = eics.offsets.tolist()
    for number in range(len(eics)):
        points = slice(offsets[number], offsets[number + 1])
        scan, own_mz = eics.scan[points], eics.mz[points]
        first = max(int(scan[0]) - margin_scans, 0)
        start, stop = int(scan[0]) - first, int(scan[-1]) + 1 - first
        intensity, mz = np.zeros((2, min(stop + margin_scans, len(run.times) - first)))
        intensity[scan - first], mz[scan - first] = eics.intensity[points], own_mz
        _fill_margins(
            run.offsets[first:], run.mz, run.intensity, own_mz, start, stop, intensity, mz
        )
        yield Chromatogram(number, first, start, stop, intensity, mz)


@kernel
def _fill_margins(
    offsets: Ints,
    run_mz: Floats,
    run_intensity: Singles,
    own_mz: Floats,
    start: int,
    stop: int,
    intensity: Floats,
    mz: Floats,
) -> None:
    low, high = np.inf, -np.inf
    for value in own_mz:
        low, high = min(low, value), max(high, value)
    for scan in range(len(mz)):
        if start <= scan < stop:
            continue
        point = first_at_least(run_mz, offsets[scan], offsets[scan + 1], low)
        while point < offsets[scan + 1] and run_mz[point] <= high:
            intensity[scan] += run_intensity[point]
            mz[scan] += (run_mz[point] - mz[scan]) * (run_intensity[point] / intensity[scan])
            point += 1


def noise_floor(run: Run) -> float:
    """The least noise to reckon with where a chromatogram is empty beside a peak.

    The instrument leaves out what is below its lowest point, so the noise is not zero there.
    """
    return float(run.intensity.min()) * UNSEEN_NOISE if len(run.intensity) else 1.0


class _Measures(NamedTuple):
    """The first columns of `Peaks`."""

    mz: float
    mz_min: float
    mz_max: float
    rt: float
    rt_min: float
    rt_max: float
    area: float
    height: float


class PeakList:
    """Measures the peaks that a detector finds in a run's chromatograms."""

    def __init__(self, run: Run) -> None:
        self._times = run.times
        self._seconds = np.gradient(run.times) if len(run.times) > 1 else np.ones(len(run.times))
        self._rows: list[tuple[float, ...]] = []

    def add(
        self,
        trace: Chromatogram,
        left: int,
        apex: int,
        right: int,
        sn: float = np.nan,
        scale: float = np.nan,
        region: float = np.nan,
        left_index: float = np.nan,
    ) -> None:
        """Add the peak at `left` to `right`, both included, less any empty scans at its ends."""
        times, seconds = self._times[trace.first_scan :], self._seconds[trace.first_scan :]
        measures = _measure(trace.intensity, trace.mz, times, seconds, left, apex, right)
        if measures.rt_max > measures.rt_min:
            self._rows.append((*measures, sn, scale, region, left_index))

    def table(self) -> Peaks:
        """The peaks, in order of m/z."""
        rows = np.array(self._rows).reshape(-1, len(fields(Peaks)))
        peaks = Peaks(*rows.T)
        return peaks.take(np.lexsort((peaks.rt, peaks.mz)))


@kernel
def _measure(
    intensity: Floats, mz: Floats, times: Floats, seconds: Floats, left: int, apex: int, right: int
) -> _Measures:
    while left < right and intensity[left] == 0:
        left += 1
    while right > left and intensity[right] == 0:
        right -= 1
    low, high, total, moment, area, height = np.inf, -np.inf, 0.0, 0.0, 0.0, 0.0
    for scan in range(left, right + 1):
        if intensity[scan] > 0:
            low, high = min(low, mz[scan]), max(high, mz[scan])
            total += intensity[scan]
            moment += intensity[scan] * mz[scan]
            area += intensity[scan] * seconds[scan]
            height = max(height, intensity[scan])
    centre, time = min(max(moment / total, low), high), times[min(max(apex, left), right)]
    return _Measures(centre, low, high, time, times[left], times[right], area, height)


class _Boxes(NamedTuple):
    mz: Floats
    mz_min: Floats
    mz_max: Floats
    rt: Floats
    rt_min: Floats
    rt_max: Floats


def without_overlaps(peaks: Peaks, mz_diff: float) -> Peaks:
    """Of two boxes that overlap, the one with the larger area stays.

    Boxes overlap if they share more than a bound in time and their m/z ranges are nearer than
    `mz_diff`, or if the larger holds the smaller's apex. The peaks must be in order of m/z.
    """
    reach = 2 * float(np.max(peaks.mz_max - peaks.mz_min, initial=0)) + max(mz_diff, 0)
    start = np.searchsorted(peaks.mz, peaks.mz - reach)
    stop = np.searchsorted(peaks.mz, peaks.mz + reach, "right")
    order = np.argsort(-peaks.area, kind="stable")
    boxes = _Boxes(*(np.ascontiguousarray(getattr(peaks, name)) for name in _Boxes._fields))
    return peaks.take(_largest_first(order, start, stop, boxes, float(mz_diff)))


@kernel
def _largest_first(order: Ints, start: Ints, stop: Ints, boxes: _Boxes, mz_diff: float) -> Flags:
    mz, low, high, rt, begin, end = boxes
    kept = np.zeros(len(order), np.bool_)
    for peak in order:
        free = True
        for other in range(start[peak], stop[peak]):
            if kept[other] and begin[peak] < end[other] and begin[other] < end[peak]:
                gap = max(low[peak], low[other]) - min(high[peak], high[other])
                same_ion = low[other] <= mz[peak] <= high[other]
                within = same_ion and begin[other] <= rt[peak] <= end[other]
                free = free and not (gap < mz_diff or within)
        kept[peak] = free
    return kept
