"""Which feature each DDA scan of a run was taken from, and how pure its precursor was."""

from dataclasses import dataclass

import numpy as np

from peaksift.annotation.ion_groups.pairs import best_of_each, within
from peaksift.core.arrays import Floats, Ints
from peaksift.core.dda import DdaRun, RunPeaks
from peaksift.core.mass import CARBON_13_SHIFT
from peaksift.core.run import Run

# Some instruments write the precursor to two decimals, so it cannot be held to a few ppm.
PRECURSOR_MZ, PRECURSOR_PPM = 0.01, 20.0
_SIGMAS_IN_TOLERANCE = 4.0
_SIGMA_PER_MAD = 1.4826
_HALF_WINDOW_MZ = 0.5  # where the file states no isolation window; the narrowest in common use
_LEAST_AGREEING_SHARE = 0.25  # of precursors that lie on the strongest ion near them
_FEWEST_SCANS = 5  # to tell that precursors are off
_SCAN_SPACING = 1e5  # above any m/z, so that scan x this + m/z rises through a run
_ISOTOPES_IN_WINDOW = 3
_FILLING_PURITY = 0.8  # the spectrum is then this ion's, whatever the file calls its precursor


@dataclass(frozen=True)
class AssignedScans:
    """The scans that have a feature, out of `tried` DDA scans.

    `shift_mz` was added to precursors that missed the survey scans' ions; None if they agree.
    """

    scan: Ints
    row: Ints
    purity: Floats
    tried: int
    shift_mz: float | None


def assign_scans(dda: DdaRun) -> AssignedScans:
    """A scan goes to a peak that holds its time, near its precursor: the strong and near first.

    Failing that, it goes to one that fills its isolation window.
    """
    fragments, run, correction, peaks = dda.fragments, dda.scans, dda.correction, dda.peaks
    usable = ~fragments.is_dia & (fragments.precursor_mz > 0) & (np.diff(fragments.offsets) > 0)
    scans = np.flatnonzero(usable)
    if not len(scans) or not len(run.mz):
        return AssignedScans(scans[:0], scans[:0], np.empty(0), len(scans), None)
    times, stated = fragments.times[scans], fragments.precursor_mz[scans]
    survey = _Survey(run)
    tolerance = np.maximum(PRECURSOR_MZ, 1e-6 * PRECURSOR_PPM * stated)
    shift, scatter = _precursor_error(survey.strongest_near(stated, times) - stated, tolerance)
    tolerance = np.clip(_SIGMAS_IN_TOLERANCE * scatter, tolerance, _HALF_WINDOW_MZ)
    precursor = correction.mz(stated + (shift or 0), times)

    edges = np.array([fragments.isolation_low[scans], fragments.isolation_high[scans]])
    usual = stated + np.array([[-_HALF_WINDOW_MZ], [_HALF_WINDOW_MZ]])
    low, high = np.where(edges[1] > edges[0], edges, usual) + (shift or 0)

    owner, peak = _peaks_at(peaks, precursor, np.maximum(high - low, tolerance), times)
    mz, at, reach = correction.raw_mz(peaks.mz[peak], times[owner]), times[owner], tolerance[owner]
    charge = np.maximum(np.abs(fragments.charge[scans[owner]]), 1)
    purity = survey.purity(mz, reach, charge, low[owner], high[owner], at)
    miss = np.abs(peaks.mz[peak] - precursor[owner]) / reach
    late = 2 * np.nan_to_num(peaks.rt[peak] - at) / (peaks.rt_max - peaks.rt_min + 1e-9)[peak]
    cost = _SIGMAS_IN_TOLERANCE**2 * (np.minimum(miss, 1) ** 2 + late**2) / 2
    cost -= np.log1p(np.nan_to_num(peaks.height[peak]))
    fills_window = (purity >= _FILLING_PURITY) & (low[owner] <= mz) & (mz <= high[owner])
    possible = np.flatnonzero((miss <= 1) | fills_window)
    best = possible[best_of_each(owner[possible], miss[possible] > 1, cost[possible])]
    return AssignedScans(scans[owner[best]], peaks.row[peak[best]], purity[best], len(scans), shift)


def _peaks_at(peaks: RunPeaks, mz: Floats, reach: Floats, times: Floats) -> tuple[Ints, Ints]:
    """Each scan with each peak that holds its time and lies within reach of its m/z."""
    order = np.argsort(peaks.mz, kind="stable")
    owner, place = within(peaks.mz[order], mz, reach)
    peak = order[place]
    holds = (peaks.rt_min[peak] <= times[owner]) & (times[owner] <= peaks.rt_max[peak])
    return owner[holds], peak[holds]


def _precursor_error(misses: Floats, tolerance: Floats) -> tuple[float | None, float]:
    """The shift and scatter of precursors that are stale or rounded; None and 0 for sound ones."""
    seen = ~np.isnan(misses)
    agreeing = np.sum(np.abs(misses) <= tolerance)
    if seen.sum() < _FEWEST_SCANS or agreeing >= _LEAST_AGREEING_SHARE * seen.sum():
        return None, 0.0
    shift = float(np.median(misses[seen]))
    return shift, _SIGMA_PER_MAD * float(np.median(np.abs(misses[seen] - shift)))


class _Survey:
    """Looks up m/z ranges in the MS1 scans around MS2 scans."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._keys = run.scan_of_point * _SCAN_SPACING + run.mz
        self._summed = np.append(0, np.cumsum(run.intensity, dtype=np.float64))

    def _before(self, times: Floats) -> Ints:
        return np.maximum(np.searchsorted(self._run.times, times, "right") - 1, 0)

    def strongest_near(self, mz: Floats, times: Floats) -> Floats:
        """The m/z of the strongest ion within half a unit in the scan before, or NaN."""
        centres = self._before(times) * _SCAN_SPACING + mz
        owner, point = within(self._keys, centres, np.full(len(mz), _HALF_WINDOW_MZ))
        best = best_of_each(owner, -self._run.intensity[point])
        found = np.full(len(mz), np.nan)
        found[owner[best]] = self._run.mz[point[best]]
        return found

    def purity(
        self, mz: Floats, reach: Floats, charge: Ints, low: Floats, high: Floats, times: Floats
    ) -> Floats:
        """The share of each ion, with its 13C isotopes, in the window; NaN for an empty one."""
        own = np.zeros(len(mz))
        reach = np.minimum(reach, CARBON_13_SHIFT / charge / 2)
        for heavy in range(_ISOTOPES_IN_WINDOW + 1):
            centre = mz + heavy * CARBON_13_SHIFT / charge
            own += self._sum(
                np.maximum(centre - reach, low), np.minimum(centre + reach, high), times
            )
        whole = self._sum(low, high, times)
        return np.minimum(own / np.where(whole > 0, whole, np.nan), 1)

    def _sum(self, low: Floats, high: Floats, times: Floats) -> Floats:
        """The intensity in a range, between the scans before and after each time."""
        known, before = self._run.times, self._before(times)
        after = np.minimum(before + 1, len(known) - 1)
        later = np.clip(
            (times - known[before]) / np.maximum(known[after] - known[before], 1e-9), 0, 1
        )
        total = np.zeros(len(times))
        for scan, weight in ((before, 1 - later), (after, later)):
            start, stop = np.searchsorted(self._keys, scan * _SCAN_SPACING + np.array([low, high]))
            total += weight * np.maximum(self._summed[stop] - self._summed[start], 0)
        return total
