"""Many spectra with their points end to end: the form in which a run is cleaned."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Floats, Ints, Singles
from peaksift.io.raw.spectrum import RawSpectrum, Scan

GROWTH = 3


@dataclass(frozen=True)
class Scans:
    """Scan `i` is described by `headers[i]` and holds the points `offsets[i]:offsets[i + 1]`."""

    headers: Sequence[Scan]
    offsets: Ints
    mz: Floats
    intensity: Singles

    def __len__(self) -> int:
        return len(self.headers)

    @property
    def times(self) -> Floats:
        """The time of each scan, in seconds."""
        return np.array([header.seconds for header in self.headers], np.float64)

    def points(self, scan: int) -> tuple[Floats, Singles]:
        """The m/z values and intensities of one scan."""
        span = slice(self.offsets[scan], self.offsets[scan + 1])
        return self.mz[span], self.intensity[span]

    def take(self, scans: Ints) -> "Scans":
        """The given scans, in the given order."""
        if np.array_equal(scans, np.arange(len(self))):
            return self
        taken = ScanCollector()
        for scan in scans.tolist():
            taken.add(RawSpectrum(self.headers[scan], *self.points(scan)))
        return taken.scans()


class ScanCollector:
    """Gathers spectra in NumPy's buffers, whose large pages are quicker to fill and to search."""

    def __init__(self) -> None:
        self._headers: list[Scan] = []
        self._offsets = [0]
        self._mz, self._intensity = np.empty(0, np.float64), np.empty(0, np.float32)

    @property
    def points(self) -> int:
        """How many points were added."""
        return self._offsets[-1]

    def add(self, spectrum: RawSpectrum) -> None:
        """Append a spectrum."""
        start, stop = self._offsets[-1], self._offsets[-1] + len(spectrum.mz)
        if stop > len(self._mz):
            self._mz = _grown(self._mz[:start], GROWTH * stop)
            self._intensity = _grown(self._intensity[:start], GROWTH * stop)
        self._mz[start:stop], self._intensity[start:stop] = spectrum.mz, spectrum.intensity
        self._headers.append(spectrum.scan)
        self._offsets.append(stop)

    def scans(self) -> Scans:
        """All that was added."""
        offsets, size = np.array(self._offsets, np.int64), self._offsets[-1]
        return Scans(self._headers, offsets, self._mz[:size], self._intensity[:size])


def _grown(values: np.ndarray, room: int) -> np.ndarray:
    """Room that is never written to takes no memory."""
    grown = np.empty(room, values.dtype)
    grown[: len(values)] = values
    return grown
