"""Each feature's MS2 spectrum. Results of version 0.1 store none, so theirs are sought here."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from peaksift.core.arrays import Floats, Ints, Singles
from peaksift.core.run import Fragments
from peaksift.core.spectra import FeatureSpectra
from peaksift.io.exports.exported_results import ExportedResults
from peaksift.io.feature_spectra import SPECTRA_FILE
from peaksift.io.records import load_record

# Some instruments write the precursor to two decimals, so it cannot be held to a few ppm.
PRECURSOR_DALTONS = 0.01
PRECURSOR_PPM = 20
_PEAK_COLUMNS = ["sample", "feature", "mz", "rt", "rt_min", "rt_max", "area"]


@dataclass(frozen=True)
class FragmentSpectrum:
    """An MS2 spectrum. A charge of 0 is one not stated."""

    mz: Floats
    intensity: Singles
    charge: int

    @property
    def total(self) -> float:
        """The summed intensity."""
        return float(self.intensity.sum(dtype=np.float64))


def feature_spectra(study: ExportedResults) -> dict[str, FragmentSpectrum]:
    """The spectra by feature: the results' merged ones, or else each feature's most intense."""
    best: dict[str, FragmentSpectrum] = {}
    if (study.folder / SPECTRA_FILE).is_file():
        stored = load_record(study.folder / SPECTRA_FILE, FeatureSpectra)
        for feature, number in stored.index.items():
            one = stored.spectrum(number)
            best[feature] = FragmentSpectrum(one.mz, one.intensity, int(stored.charge[number]))
    elif any(sample.file for sample in study.samples):
        peaks = pd.read_parquet(study.result("peaks.parquet"), columns=_PEAK_COLUMNS)
        samples = {sample.name: sample for sample in study.samples}
        for name, of_run in peaks[peaks["area"] > 0].groupby("sample", sort=True, observed=True):
            keep_strongest(best, study.fragments(samples[str(name)]), of_run)
    return {feature: best[feature] for feature in study.ids if feature in best}


def owners(fragments: Fragments, peaks: pd.DataFrame) -> Ints:
    """For each spectrum, the row of the run's peak that it was taken from, or -1.

    That is a peak whose bounds hold the spectrum's time: the nearest in m/z and, of those that
    are as near, in time.
    """
    order = np.argsort(peaks["mz"].to_numpy(), kind="stable")
    mz, apex, start, end = (
        peaks[name].to_numpy()[order] for name in ("mz", "rt", "rt_min", "rt_max")
    )
    precursors = np.nan_to_num(fragments.precursor_mz)
    tolerance = np.maximum(PRECURSOR_DALTONS, precursors * PRECURSOR_PPM * 1e-6)
    first = np.searchsorted(mz, precursors - tolerance)
    last = np.searchsorted(mz, precursors + tolerance, side="right")
    found = np.full(len(precursors), -1)
    for scan in np.flatnonzero(last > first):
        time, near = fragments.times[scan], np.arange(first[scan], last[scan])
        near = near[(start[near] <= time) & (time <= end[near])]
        if len(near):
            in_mz = np.abs(mz[near] - precursors[scan]) / tolerance[scan]
            in_time = np.abs(np.nan_to_num(apex[near] - time)) / (end[near] - start[near] + 1e-9)
            found[scan] = order[near[np.argmin(in_mz + 0.1 * in_time)]]
    return found


def keep_strongest(
    best: dict[str, FragmentSpectrum], fragments: Fragments, peaks: pd.DataFrame
) -> None:
    """Put one run's spectra into `best`, by feature, where they are stronger than what it holds."""
    features = peaks["feature"].tolist()
    is_dia = fragments.is_dia
    for scan, row in enumerate(owners(fragments, peaks)):
        if row < 0 or is_dia[scan] or pd.isna(features[row]):
            continue
        points = slice(fragments.offsets[scan], fragments.offsets[scan + 1])
        mz, intensity = fragments.mz[points].copy(), fragments.intensity[points].copy()
        spectrum = FragmentSpectrum(mz, intensity, abs(int(fragments.charge[scan])))
        if spectrum.total > (best[features[row]].total if features[row] in best else 0):
            best[features[row]] = spectrum
