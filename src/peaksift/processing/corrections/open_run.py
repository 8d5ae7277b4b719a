"""A few ions of a stored run, read without going through all its points."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from peaksift.core.alignment import Warp
from peaksift.core.arrays import Floats, Ints, Singles
from peaksift.core.calibration import MassCorrection
from peaksift.core.kernel import kernel
from peaksift.core.run import Run
from peaksift.core.signal import first_at_least
from peaksift.core.spectra import Spectrum
from peaksift.io.stored_runs import StoredRun
from peaksift.processing.detect.estimator import detection_floor


@dataclass(frozen=True)
class OpenRun:
    """Its methods take and give calibrated m/z and aligned times."""

    stored: StoredRun
    scans: Run
    warp: Warp
    correction: MassCorrection

    @classmethod
    def of(cls, stored: StoredRun) -> "OpenRun":
        """Only the file of the scans stays open."""
        warp, correction = stored.warp(), stored.correction()
        warp = Warp(np.array(warp.raw), np.array(warp.aligned))
        copies = {name: np.array(values) for name, values in vars(correction).items()}
        return cls(stored, stored.scans(), warp, MassCorrection(**copies))

    @cached_property
    def times(self) -> Floats:
        """The aligned time of each scan."""
        return self.warp.to_aligned(self.scans.times)

    @cached_property
    def floor(self) -> float:
        """The detection floor of the whole run."""
        return detection_floor(self.scans)

    def trace(self, low: float, high: float, start: float, stop: float) -> tuple[Floats, Singles]:
        """The times of the scans in a range, and their strongest points from `low` to `high`."""
        first, end = self.times.searchsorted(start), self.times.searchsorted(stop, "right")
        scans, own_times = self.scans, self.scans.times[first:end]
        centre = np.full(len(own_times), (low + high) / 2)
        read_as = self.correction.raw_mz(centre, own_times)
        offsets = scans.offsets[first : end + 1]
        values = _strongest(offsets, scans.mz, scans.intensity, read_as, (high - low) / 2)
        return self.times[first:end], values

    def spectrum(self, time: float) -> Spectrum:
        """The scan that is nearest a time."""
        scan = int(np.abs(self.times - time).argmin())
        points = slice(*self.scans.offsets[scan : scan + 2])
        mz = self.scans.mz[points]
        mz = self.correction.mz(mz, np.full(len(mz), self.scans.times[scan]))
        return Spectrum(mz, self.scans.intensity[points])

    def bands(self, low: Floats, high: Floats) -> Run:
        """All the scans, calibrated, with only the points that were read in these ranges."""
        order = np.argsort(low)
        offsets, points = _in_bands(self.scans.offsets, self.scans.mz, low[order], high[order])
        mz, intensity = self.scans.mz[points], self.scans.intensity[points]
        return self.correction.run(replace(self.scans, offsets=offsets, mz=mz, intensity=intensity))


@kernel
def _strongest(
    offsets: Ints, mz: Floats, intensity: Singles, centre: Floats, reach: float
) -> Singles:
    values = np.zeros(len(centre), np.float32)
    for scan in range(len(centre)):
        stop = offsets[scan + 1]
        point = first_at_least(mz, offsets[scan], stop, centre[scan] - reach)
        while point < stop and mz[point] <= centre[scan] + reach:
            values[scan] = max(values[scan], intensity[point])
            point += 1
    return values


@kernel
def _in_bands(offsets: Ints, mz: Floats, low: Floats, high: Floats) -> tuple[Ints, Ints]:
    """The offsets of the scans among the chosen points, and those points. `low` rises."""
    points, kept, size = np.empty(len(mz), np.int64), np.zeros(len(offsets), np.int64), 0
    for scan in range(len(offsets) - 1):
        point, stop = offsets[scan], offsets[scan + 1]
        for band in range(len(low)):
            point = first_at_least(mz, point, stop, low[band])
            while point < stop and mz[point] <= high[band]:
                points[size] = point
                size += 1
                point += 1
        kept[scan + 1] = size
    return kept, points[:size]
