"""Each run's error in m/z, and its correction."""

from dataclasses import dataclass, replace

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.peaks import Peaks
from peaksift.core.run import Run


@dataclass(frozen=True)
class MassCorrection:
    """A run's error in ppm: a part that depends on the time, plus one that depends on the m/z.

    Both are straight between their knots, and level beyond them. A part with no knots is zero.
    """

    times: Floats
    ppm_at_time: Floats
    masses: Floats
    ppm_at_mass: Floats

    @classmethod
    def none(cls) -> "MassCorrection":
        """The correction that changes nothing."""
        return cls(np.empty(0), np.empty(0), np.empty(0), np.empty(0))

    @property
    def is_none(self) -> bool:
        """Whether it changes nothing."""
        return not (self.ppm_at_time.any() or self.ppm_at_mass.any())

    def over_mass(self) -> "MassCorrection":
        """The part that depends on the m/z."""
        return replace(self, times=np.empty(0), ppm_at_time=np.empty(0))

    def then(self, other: "MassCorrection") -> "MassCorrection":
        """This correction followed by another; exactly so if the other is a plain offset."""
        if self.is_none or other.is_none:
            return other if self.is_none else self
        times, masses = np.union1d(self.times, other.times), np.union1d(self.masses, other.masses)
        then_at_mass = _at(masses, other.masses, other.ppm_at_mass)
        factor = 1 + 1e-6 * (then_at_mass.mean() if len(masses) else 0.0)
        return MassCorrection(
            times,
            factor * _at(times, self.times, self.ppm_at_time)
            + _at(times, other.times, other.ppm_at_time),
            masses,
            factor * _at(masses, self.masses, self.ppm_at_mass) + then_at_mass,
        )

    def error_ppm(self, mz: Floats, times: Floats) -> Floats:
        """How far too high the run reads these m/z at these of its own times."""
        return _at(times, self.times, self.ppm_at_time) + _at(mz, self.masses, self.ppm_at_mass)

    def mz(self, mz: Floats, times: Floats) -> Floats:
        """Calibrated m/z for those that the run read at these of its own times."""
        return mz / (1 + 1e-6 * self.error_ppm(mz, times))

    def raw_mz(self, mz: Floats, times: Floats) -> Floats:
        """The m/z at which the run reads these calibrated ones: the inverse of `mz`."""
        nearly = mz * (1 + 1e-6 * self.error_ppm(mz, times))
        return mz * (1 + 1e-6 * self.error_ppm(nearly, times))

    def run(self, run: Run) -> Run:
        """The run with calibrated m/z."""
        if self.is_none:
            return run
        from peaksift.core.mass_errors import without_errors  # it imports numba

        of_scans = _at(run.times, self.times, self.ppm_at_time)
        mz = without_errors(run.offsets, run.mz, of_scans, self.masses, self.ppm_at_mass)
        return replace(run, mz=mz)

    def peaks(self, peaks: Peaks) -> Peaks:
        """The peaks with calibrated m/z, each moved by the error at its apex."""
        if self.is_none:
            return peaks
        return _moved(peaks, self.mz(peaks.mz, peaks.rt))

    def raw_peaks(self, peaks: Peaks) -> Peaks:
        """Calibrated peaks as the run reads them at their apexes: the inverse of `peaks`."""
        if self.is_none:
            return peaks
        return _moved(peaks, self.raw_mz(peaks.mz, peaks.rt))


def _moved(peaks: Peaks, mz: Floats) -> Peaks:
    low, high = (mz * (bound / peaks.mz) for bound in (peaks.mz_min, peaks.mz_max))
    return replace(peaks, mz=mz, mz_min=low, mz_max=high)


def _at(x: Floats, knots: Floats, values: Floats) -> Floats:
    return np.interp(x, knots, values) if len(knots) else np.zeros(np.shape(x))


@dataclass(frozen=True)
class ScanErrors:
    """What a run shows by itself: how its scans' m/z move, and its background ions.

    `ppm` is the error at `times` about the run's median; both are empty for a steady run. The
    background ions have that error taken off, and each has the mean time of its scans.
    """

    times: Floats
    ppm: Floats
    background_mz: Floats
    background_rt: Floats

    @classmethod
    def none(cls) -> "ScanErrors":
        """Those of a run that was not looked at."""
        return cls(np.empty(0), np.empty(0), np.empty(0), np.empty(0))

    @property
    def correction(self) -> MassCorrection:
        """The correction that steadies the run."""
        return MassCorrection(self.times, self.ppm, np.empty(0), np.empty(0))


@dataclass(frozen=True)
class MassCalibration:
    """The corrections of all runs, end to end. Runs are in order of their sample names.

    `scatter_ppm` is, for each run, the standard deviation of its peaks' calibrated m/z about the
    study's, in the ppm of `core.mass.mass_scale`; NaN where it was not measured.
    """

    time_offsets: Ints
    times: Floats
    ppm_at_time: Floats
    mass_offsets: Ints
    masses: Floats
    ppm_at_mass: Floats
    scatter_ppm: Floats

    @classmethod
    def of(cls, corrections: list[MassCorrection], scatter_ppm: Floats) -> "MassCalibration":
        """Join one correction a run."""
        return cls(
            np.cumsum([0, *(len(one.times) for one in corrections)]),
            np.concatenate([one.times for one in corrections]),
            np.concatenate([one.ppm_at_time for one in corrections]),
            np.cumsum([0, *(len(one.masses) for one in corrections)]),
            np.concatenate([one.masses for one in corrections]),
            np.concatenate([one.ppm_at_mass for one in corrections]),
            scatter_ppm,
        )

    @classmethod
    def none(cls, runs: int) -> "MassCalibration":
        """The calibration that changes nothing."""
        return cls.of([MassCorrection.none()] * runs, np.full(runs, np.nan))

    def of_run(self, run: int) -> MassCorrection:
        """The correction of one run."""
        times = slice(self.time_offsets[run], self.time_offsets[run + 1])
        masses = slice(self.mass_offsets[run], self.mass_offsets[run + 1])
        return MassCorrection(
            self.times[times],
            self.ppm_at_time[times],
            self.masses[masses],
            self.ppm_at_mass[masses],
        )
