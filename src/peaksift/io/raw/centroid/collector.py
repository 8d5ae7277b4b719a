"""Gathering a run's spectra as centroids, without ever holding all its profile points."""

from peaksift.io.raw.centroid.judging import profile_modes
from peaksift.io.raw.scans import ScanCollector, Scans
from peaksift.io.raw.spectrum import RawSpectrum

_FIRST_JUDGED_POINTS = 4_000_000  # 50 MB: dozens of the largest profile scans


class CentroidCollector:
    """Keeps spectra as stored until they show themselves to be profile data.

    They are judged whenever their points have doubled, and at the end. Spectra that state different
    modes are judged apart, as a method can store some scans in profile and others not.
    """

    def __init__(self) -> None:
        self.centroided = 0
        self._collected = ScanCollector()
        self._profile_modes: set[str] = set()
        self._next_judged = _FIRST_JUDGED_POINTS

    def add(self, spectrum: RawSpectrum) -> None:
        """Append a spectrum."""
        self._add(spectrum, self._profile_modes)
        if self._collected.points >= self._next_judged:
            self._judge()
            self._next_judged = max(_FIRST_JUDGED_POINTS, 2 * self._collected.points)

    def scans(self) -> Scans:
        """All that was added, as centroids."""
        self._judge()
        return self._collected.scans()

    def _judge(self) -> None:
        scans = self._collected.scans()
        if found := profile_modes(scans, self._profile_modes):
            self._profile_modes |= found
            self._collected = ScanCollector()
            for number, header in enumerate(scans.headers):
                self._add(RawSpectrum(header, *scans.points(number)), found)

    def _add(self, spectrum: RawSpectrum, profile_modes: set[str]) -> None:
        if spectrum.scan.mode in profile_modes:
            from peaksift.io.raw.centroid.picking import centroids  # numba is slow to import

            spectrum = RawSpectrum(spectrum.scan, *centroids(spectrum.mz, spectrum.intensity))
            self.centroided += 1
        self._collected.add(spectrum)
