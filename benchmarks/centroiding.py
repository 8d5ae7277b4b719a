"""Centroiding of real profile runs, beside pyOpenMS's PeakPickerHiRes and stored centroids.

python -m benchmarks.centroiding DATA
"""

import sys
import time
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyopenms

from peaksift.io.raw.centroid.picking import centroids
from peaksift.io.raw.formats import read_spectra
from peaksift.io.raw.spectrum import RawSpectrum

Points = tuple[np.ndarray, np.ndarray]

ORBITRAP = "instruments/orbitrap-profile/nucleosides.mzML.gz"
WATERS = "instruments/waters-profile/NZ_20200227_039_profile.mzML.gz"
WATERS_CENTROIDS = "instruments/waters-plasma/NZ_20200227_039.mzML.gz"
TIMES_THE_NOISE = 10


def survey_scans(path: Path) -> list[RawSpectrum]:
    """The MS1 spectra, as stored."""
    return [spectrum for spectrum in read_spectra(path) if spectrum.scan.level == 1]


def cpu_seconds(work: Callable[[], object]) -> float:
    """The shortest of five repeats."""
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=5))


def by_openms(spectra: list[RawSpectrum]) -> tuple[list[Points], float]:
    """PeakPickerHiRes's centroids at its defaults, and the seconds that picking them takes."""
    profile = pyopenms.MSExperiment()
    for spectrum in spectra:
        one = pyopenms.MSSpectrum()
        one.set_peaks((spectrum.mz.astype(float), spectrum.intensity.astype(np.float32)))
        profile.addSpectrum(one)
    picker = pyopenms.PeakPickerHiRes()
    seconds = cpu_seconds(lambda: picker.pickExperiment(profile, False))
    return [one.get_peaks() for one in picker.pickExperiment(profile, False)], seconds


def print_agreement(name: str, ours: list[Points], theirs: list[Points], ppm: float) -> None:
    """Compare their ions that stand clear of the noise, taken as their heights' lower quartile."""
    least = TIMES_THE_NOISE * np.percentile(np.concatenate([height for _, height in theirs]), 25)
    errors, ratios = [], []
    for (mz, height), (their_mz, their_height) in zip(ours, theirs, strict=True):
        for wanted, high in zip(their_mz, their_height, strict=True):
            if high >= least:
                nearest = np.abs(mz - wanted).argmin()
                errors.append(abs(mz[nearest] / wanted - 1) * 1e6)
                ratios.append(height[nearest] / high)
    near = np.array(errors) <= ppm
    low, middle, high = np.percentile(np.array(ratios)[near], [5, 50, 95])
    print(
        f"{name}: {near.sum()} of {len(near)} ions above {least:.0f} within {ppm} ppm, median "
        f"{np.median(errors):.2f} ppm; heights {middle:.3f} of theirs ({low:.3f} to {high:.3f}); "
        f"{sum(len(mz) for mz, _ in ours)} centroids for {sum(len(mz) for mz, _ in theirs)}"
    )


def compare(name: str, spectra: list[RawSpectrum], ppm: float) -> list[Points]:
    """Print the agreement with pyOpenMS and the speed, and return peaksift's centroids."""

    def pick() -> list[Points]:
        return [centroids(spectrum.mz, spectrum.intensity) for spectrum in spectra]

    ours, (theirs, seconds) = pick(), by_openms(spectra)
    print_agreement(f"{name}, pyOpenMS", ours, theirs, ppm)
    print(f"{name}: {seconds / cpu_seconds(pick):.1f} times as fast as pyOpenMS")
    return ours


def main(data: Path) -> None:
    """Print the comparisons."""
    compare("Orbitrap", survey_scans(data / ORBITRAP), 1)
    spectra = survey_scans(data / WATERS)
    stored = {round(one.scan.seconds, 2): one for one in survey_scans(data / WATERS_CENTROIDS)}
    theirs = [stored[round(one.scan.seconds, 2)][1:] for one in spectra]
    print_agreement("Waters, stored centroids", compare("Waters", spectra, 15), theirs, 15)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
