"""The clean file and the clean study: plain Gaussian peaks, for a test to alter.

One scan every 0.5 s for 300 s holds 30 peaks of sigma 3 s. `PEAKS[0]` is the test peak.
"""

import csv
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from peaksift.core.run import Run
from peaksift.tools.simulate.mzml import USUAL, spectra_of, write_mzml

TIMES = np.arange(600) * 0.5
FLOOR = 100.0


@dataclass(frozen=True)
class Peak:
    mz: float
    apex: float
    height: float
    sigma: float = 3.0
    ceiling: float = np.inf

    @property
    def area(self):
        """The area before any clipping."""
        return self.height * self.sigma * np.sqrt(2 * np.pi)

    def at(self, times):
        gaussian = self.height * np.exp(-0.5 * ((times - self.apex) / self.sigma) ** 2)
        return np.minimum(gaussian, self.ceiling)


TEST_PEAK = Peak(200.1, 100.0, 1e6)
OTHER_PEAKS = tuple(
    Peak(round(110.05 + 27.7131 * (i * 12 % 29), 4), 24.0 + 9 * i, 2e5 * (1 + i * 7 % 23))
    for i in range(29)
)
PEAKS = (TEST_PEAK, *OTHER_PEAKS)


def scaled(peaks, factor):
    return tuple(replace(peak, height=peak.height * factor) for peak in peaks)


def shifted(peaks, seconds):
    return tuple(replace(peak, apex=peak.apex + seconds) for peak in peaks)


def clean_run(peaks=PEAKS, times=TIMES, *, noise=0, ppm=0.0, seed=0, polarity="positive"):
    """A run of these peaks. Peaks of one m/z add up, and points under `FLOOR` are left out.

    `noise` is the number of weak random centroids a scan, and `ppm` each point's mass error.
    """
    random = np.random.default_rng(seed)
    times = np.asarray(times, float)
    masses = np.unique([peak.mz for peak in peaks])
    signal = np.zeros((len(times), len(masses)))
    for peak in peaks:
        signal[:, np.searchsorted(masses, peak.mz)] += peak.at(times)
    mz = masses * (1 + 1e-6 * ppm * random.standard_normal(signal.shape))
    mz = np.hstack([mz, random.uniform(100, 900, (len(times), noise))])
    signal = np.hstack([signal, FLOOR * random.uniform(1, 3, (len(times), noise))])
    order = np.argsort(mz, axis=1)
    mz, signal = np.take_along_axis(mz, order, 1), np.take_along_axis(signal, order, 1)
    seen = signal >= FLOOR
    offsets = np.concatenate([[0], np.cumsum(seen.sum(axis=1))])
    return Run(times, offsets, mz[seen], signal[seen].astype(np.float32), polarity)


def assert_same_run(run, expected=None):
    expected = clean_run() if expected is None else expected
    np.testing.assert_allclose(run.times, expected.times, atol=1e-9)
    for name in ("offsets", "mz", "intensity", "polarity"):
        np.testing.assert_array_equal(getattr(run, name), getattr(expected, name))


def clean_spectra(peaks=PEAKS, times=TIMES, **options):
    """The scans of `clean_run`, to alter with `dataclasses.replace` and give to `write_mzml`."""
    return spectra_of(clean_run(peaks, times, **options))


def write_clean(path, peaks=PEAKS, times=TIMES, encoding=USUAL, **options):
    return write_mzml(Path(path), clean_spectra(peaks, times, **options), encoding)


@dataclass(frozen=True)
class Injection:
    """A row of the sheet with its peaks. `spectra`, if given, are written in their place."""

    name: str
    type: str = "sample"
    group: str = ""
    peaks: tuple = PEAKS
    spectra: list | None = None

    @property
    def run(self):
        return clean_run(self.peaks)


def clean_study():
    """Injections by name: A1-A3, B1-B3, C1-C3, QC1-QC3 and blank.

    The test peak is the same in all but the blank, which has every peak at 1 %. The others vary
    by a few percent, and every third of them rises from group A to C.
    """
    random = np.random.default_rng(0)

    def varied(fold):
        factors = random.uniform(0.95, 1.05, len(OTHER_PEAKS))
        factors[::3] *= fold
        pairs = zip(OTHER_PEAKS, factors, strict=True)
        return (TEST_PEAK, *(replace(peak, height=peak.height * by) for peak, by in pairs))

    folds = {"A": 0.5, "B": 1.0, "C": 1.5}
    injections = [
        *(Injection(f"{g}{i}", "sample", g, varied(folds[g])) for g in folds for i in (1, 2, 3)),
        *(Injection(f"QC{i}", "qc", "", varied(1.0)) for i in (1, 2, 3)),
        Injection("blank", "blank", "", scaled(PEAKS, 0.01)),
    ]
    return {injection.name: injection for injection in injections}


def write_study(folder, study=None):
    """Write a study (by default the clean one) as mzML files, and return its sheet."""
    study = clean_study() if study is None else study
    sheet = Path(folder) / "samples.tsv"
    sheet.parent.mkdir(parents=True, exist_ok=True)
    with sheet.open("w", encoding="utf-8", newline="") as stream:
        rows = csv.writer(stream, delimiter="\t", lineterminator="\n")
        rows.writerow(["sample", "file", "type", "group", "order"])
        for order, one in enumerate(study.values(), 1):
            spectra = spectra_of(one.run) if one.spectra is None else one.spectra
            path = write_mzml(sheet.parent / f"{one.name}.mzML", spectra)
            rows.writerow([one.name, path.name, one.type, one.group, order])
    return sheet
