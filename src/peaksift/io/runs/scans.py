"""Many spectra with their points end to end: the form in which a run is cleaned."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Floats, Ints, Singles
from peaksift.io.runs.spectrum import Scan, Spectrum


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
            taken.add(Spectrum(self.headers[scan], *self.points(scan)))
        return taken.scans()


class ScanCollector:
    """Gathers spectra in buffers that grow in place, so that the points are never held twice."""

    def __init__(self) -> None:
        self._headers: list[Scan] = []
        self._offsets = [0]
        self._mz = bytearray()
        self._intensity = bytearray()

    def add(self, spectrum: Spectrum) -> None:
        """Append a spectrum."""
        self._headers.append(spectrum.scan)
        self._offsets.append(self._offsets[-1] + len(spectrum.mz))
        self._mz += np.ascontiguousarray(spectrum.mz, np.float64).data
        self._intensity += np.ascontiguousarray(spectrum.intensity, np.float32).data

    def scans(self) -> Scans:
        """All that was added. Nothing can be added afterwards."""
        return Scans(
            self._headers,
            np.array(self._offsets, np.int64),
            np.frombuffer(self._mz, np.float64),
            np.frombuffer(self._intensity, np.float32),
        )
