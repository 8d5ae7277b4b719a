"""One spectrum a feature, from its best scans in all runs and at all collision energies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from ms_entropy import clean_spectrum

from peaksift.annotation.ms2.precursors import AssignedScans
from peaksift.core.arrays import Floats
from peaksift.core.dda import DdaRun
from peaksift.core.library import FRAGMENT_TOLERANCE_MZ
from peaksift.core.spectra import FeatureSpectra

UNIT_TOLERANCE_MZ = 0.4  # for an ion trap's or a quadrupole's fragments
PURE = 0.5  # under this, most of what was fragmented is not the feature
_SCANS_PER_ENERGY = 5  # weaker ones add more noise than they average out
_PURITY_SPAN = 0.2  # a scan that is so much less pure than the feature's purest is left out
_MOST_POINTS = 500
_MERGED_WITHIN = 0.4  # of the tolerance for library spectra, which are from other instruments
_FEWEST_REPEATS = 5  # to tell the resolution from
_UNIT_SCATTER_MZ = 0.01  # no TOF's or Orbitrap's base peaks typically differ by this between scans


@dataclass(frozen=True)
class _Scan:
    peaks: Floats
    total: float
    purity: float
    charge: int
    sample: str

    @property
    def rank(self) -> tuple[bool, float]:
        return self.purity < PURE, -self.total


class SpectrumMerger:
    """Takes the runs one at a time, and holds only the scans that may be used."""

    def __init__(self) -> None:
        self._scans: dict[int, dict[float, list[_Scan]]] = {}

    def add(self, run: DdaRun, found: AssignedScans) -> None:
        """Offer a run's scans."""
        fragments, correction = run.fragments, run.correction
        energies = np.nan_to_num(fragments.collision_energy).round().tolist()
        mz = correction.mz(fragments.mz, np.repeat(fragments.times, np.diff(fragments.offsets)))
        columns = found.scan.tolist(), found.row.tolist(), found.purity.tolist()
        for scan, row, purity in zip(*columns, strict=True):
            points = slice(fragments.offsets[scan], fragments.offsets[scan + 1])
            peaks = np.column_stack([mz[points], fragments.intensity[points]])
            total = float(peaks[:, 1].sum())
            if len(peaks) > _MOST_POINTS:
                peaks = peaks[np.argsort(-peaks[:, 1], kind="stable")[:_MOST_POINTS]]
            held = self._scans.setdefault(row, {}).setdefault(energies[scan], [])
            held.append(_Scan(peaks, total, purity, abs(int(fragments.charge[scan])), run.sample))
            held.sort(key=lambda one: one.rank)
            del held[_SCANS_PER_ENERGY:]

    def spectra(self, features: Sequence[str]) -> FeatureSpectra:
        """The mean spectra. `features` are the ids of all rows."""
        tolerance, rows = self._tolerance(), sorted(self._scans)
        chosen = [_purest([one for some in self._scans[r].values() for one in some]) for r in rows]
        merged = [_mean(scans, _MERGED_WITHIN * tolerance) for scans in chosen]
        points = np.concatenate([np.empty((0, 2)), *merged])
        return FeatureSpectra(
            tuple(features[row] for row in rows),
            np.cumsum([0, *map(len, merged)]),
            points[:, 0].copy(),
            points[:, 1].astype(np.float32),
            np.array([len(scans) for scans in chosen], np.int64),
            np.array([_purity(scans) for scans in chosen], np.float64),
            np.array([_charge(scans) for scans in chosen], np.int64),
            tolerance,
            tuple(min(scans, key=lambda one: one.rank).sample for scans in chosen),
        )

    def _tolerance(self) -> float:
        """By how well the base peak repeats from scan to scan, as files seldom state it."""
        repeats = [some for own in self._scans.values() for some in own.values() if len(some) > 1]
        tops = [[one.peaks[one.peaks[:, 1].argmax(), 0] for one in some[:2]] for some in repeats]
        gaps = [abs(a - b) for a, b in tops if abs(a - b) < UNIT_TOLERANCE_MZ]
        is_unit = len(gaps) >= _FEWEST_REPEATS and np.median(gaps) > _UNIT_SCATTER_MZ
        return UNIT_TOLERANCE_MZ if is_unit else FRAGMENT_TOLERANCE_MZ


def _purest(scans: list[_Scan]) -> list[_Scan]:
    best = max((one.purity for one in scans if one.purity >= 0), default=0)
    return [one for one in scans if not one.purity < best - _PURITY_SPAN]


def _mean(scans: list[_Scan], within_mz: float) -> Floats:
    if len(scans) == 1:
        return scans[0].peaks[np.argsort(scans[0].peaks[:, 0], kind="stable")]
    summed = clean_spectrum(
        np.concatenate([one.peaks for one in scans]).astype(np.float32),
        noise_threshold=0,
        min_ms2_difference_in_da=within_mz,
        max_peak_num=_MOST_POINTS,
        normalize_intensity=False,
    )
    return np.asarray(summed, np.float64).reshape(-1, 2) / [1, len(scans)]


def _purity(scans: list[_Scan]) -> float:
    known = [one for one in scans if one.purity >= 0 and one.total > 0]
    weight = sum(one.total for one in known)
    return sum(one.purity * one.total for one in known) / weight if known else np.nan


def _charge(scans: list[_Scan]) -> int:
    stated = [one.charge for one in scans if one.charge]
    return max(sorted(set(stated)), key=stated.count, default=0)
