"""Clean peaks and steady background ions, chosen from the raw centroids alone.

Nothing here uses peaksift's detection, so a change to that cannot change the benchmark.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.ndimage import gaussian_filter1d

from benchmarks.hybrid.hosts import Host
from peaksift.core.arrays import Floats

SMOOTHING_IN_WIDTHS = 0.1  # only to judge a trace and find its width; the copy is of the raw one
LOWEST_IN_FLOORS = 20  # so that the floor hides little of a donor's foot
EXTENT_IN_WIDTHS = (-2.5, 5.0)  # about the apex: a real peak tails
HIGHEST_END = 0.05  # of the height, at either end of the extent
HIGHEST_FOOT = {-1.25: 0.06, 2.0: 0.13}  # widths from the apex: share of the height; no shoulders
LARGEST_REBOUND = 0.05  # of the height: a rise on the way down that is more than noise
WIDTHS_OF_USUAL = (0.4, 2.0)
WIDTHS_OF_OWN = (0.7, 1.4)  # a run's width, against the donor's median
DRIFT_IN_WIDTHS = 2.5
CLEAN_SHARE = 0.7  # of the runs; the others borrow a shape
STEADY_SHARE = 0.95  # of the scans, for a background ion
STEADY_RANGE = 4.0  # between a background ion's 5th and 95th percentile
BACKGROUND_IN_FLOORS = 5


@dataclass(frozen=True)
class Profile:
    """A peak in one run. `seconds` count from its `apex`, the middle of its half-height width."""

    apex: float
    width: float
    height: float
    seconds: Floats
    intensity: Floats
    ppm: Floats


@dataclass(frozen=True)
class Donor:
    """A clean peak, with its profile in each run that is not a blank."""

    mz: float
    profiles: dict[int, Profile]

    @cached_property
    def rt(self) -> float:
        """The median apex."""
        return float(np.median([profile.apex for profile in self.profiles.values()]))

    @cached_property
    def height(self) -> float:
        """The median height."""
        return float(np.median([profile.height for profile in self.profiles.values()]))

    @cached_property
    def width(self) -> float:
        """The median full width at half height."""
        return float(np.median([profile.width for profile in self.profiles.values()]))


def find_donors(host: Host) -> list[Donor]:
    """The peaks that are strong, single and back at the floor on both sides in most runs."""
    donors = []
    for mz, rt in _apexes(host):
        found = {int(run): _profile(host, run, mz, rt) for run in host.filled}
        clean = {run: profile for run, profile in found.items() if profile}
        if len(clean) < CLEAN_SHARE * len(found):
            continue
        low, high = Donor(mz, clean).width * np.array(WIDTHS_OF_OWN)
        clean = {run: profile for run, profile in clean.items() if low <= profile.width <= high}
        if len(clean) >= CLEAN_SHARE * len(found):
            donors.append(Donor(mz, clean))
    return [_completed(donor, donors, host) for donor in donors]


def find_background_ions(host: Host) -> list[float]:
    """The m/z of ions that are steady from end to end of every run."""
    run = host.runs[host.filled[0]]
    middle = run.scan_of_point == len(run.times) // 2

    def is_steady(trace: Floats) -> bool:
        low, high = np.quantile(trace, [1 - STEADY_SHARE, STEADY_SHARE])
        return bool(0 < high <= STEADY_RANGE * low)

    return [
        float(mz)
        for mz in run.mz[middle & (run.intensity > BACKGROUND_IN_FLOORS * host.floor)]
        if all(is_steady(host.trace(index, mz)[0]) for index in range(len(host.runs)))
    ]


def _apexes(host: Host) -> Iterator[tuple[float, float]]:
    """The m/z and time of one run's high centroids, with none higher beside them."""
    qcs = np.flatnonzero(host.sheet["type"] == "qc")
    run = host.runs[(qcs if len(qcs) else host.filled)[0]]
    high = np.flatnonzero(run.intensity >= LOWEST_IN_FLOORS * host.floor)
    high = high[np.argsort(-run.intensity[high], kind="stable")]
    mz, rt = run.mz[high], run.times[run.scan_of_point[high]]
    reach = EXTENT_IN_WIDTHS[1] * host.source.fwhm_seconds
    while len(mz):
        yield float(mz[0]), float(rt[0])
        apart = (np.abs(mz / mz[0] - 1) > 2e-6 * host.source.ppm) | (np.abs(rt - rt[0]) > reach)
        mz, rt = mz[apart], rt[apart]


def _profile(host: Host, run: int, mz: float, rt: float) -> Profile | None:
    """The peak near `rt`, less its base; None unless it is clean."""
    times, usual = host.runs[run].times, host.source.fwhm_seconds
    raw, ppm = host.trace(run, mz)
    trace = gaussian_filter1d(raw, SMOOTHING_IN_WIDTHS * usual / host.runs[run].scan_seconds)
    top = int(np.argmax(trace * (np.abs(times - rt) <= DRIFT_IN_WIDTHS * usual)))
    height = trace[top]
    low = np.flatnonzero(trace < height / 2)
    if height < LOWEST_IN_FLOORS * host.floor or not (len(low) and low[0] < top < low[-1]):
        return None
    a, b = low[low < top][-1], low[low > top][0]
    start = np.interp(height / 2, trace[[a, a + 1]], times[[a, a + 1]])
    end = np.interp(height / 2, trace[[b, b - 1]], times[[b, b - 1]])
    apex, width = (start + end) / 2, end - start
    first, last = apex + width * np.array(EXTENT_IN_WIDTHS)
    plausible = WIDTHS_OF_USUAL[0] <= width / usual <= WIDTHS_OF_USUAL[1]
    if not plausible or first < times[0] or last > times[-1]:
        return None
    inside = np.flatnonzero((times >= first) & (times <= last))
    flanks = (trace[top : inside[-1] + 1], trace[inside[0] : top + 1][::-1])
    rebound = max((flank - np.minimum.accumulate(flank)).max() for flank in flanks)
    ends = [flank[-2:].mean() for flank in flanks[::-1]]
    if rebound > LARGEST_REBOUND * height or max(ends) > HIGHEST_END * height:
        return None
    if any(
        np.interp(apex + at * width, times, trace) > most * height
        for at, most in HIGHEST_FOOT.items()
    ):
        return None
    base = np.linspace(ends[0], ends[1], len(inside))
    seen = inside[raw[inside] > 0]
    errors = np.interp(times[inside], times[seen], ppm[seen])
    # A bump on the foot may be another compound, which the truth would not know of: level it.
    rising, falling = (np.minimum.accumulate(flank) for flank in flanks[::-1])
    level = np.r_[rising[:0:-1], falling] / np.maximum(trace[inside], 1)
    intensity = np.maximum(raw[inside] * level - base, 0)
    return Profile(apex, width, height, times[inside] - apex, intensity, errors)


def _completed(donor: Donor, donors: list[Donor], host: Host) -> Donor:
    """Where a run lacks the peak, it borrows the nearest injection's, moved to its own drift."""
    profiles = dict(donor.profiles)
    for run in set(host.filled.tolist()) - set(profiles):
        lender = min(donor.profiles, key=lambda other: (abs(other - run), other))
        both = [other for other in donors if {run, lender} <= set(other.profiles)]
        if not both:
            profiles[run] = donor.profiles[lender]
            continue
        near = sorted(both, key=lambda other: abs(other.rt - donor.rt))[:5]
        later = np.median(
            [other.profiles[run].apex - other.profiles[lender].apex for other in near]
        )
        higher = np.median(
            [_ppm(other.profiles[run]) - _ppm(other.profiles[lender]) for other in near]
        )
        lent = donor.profiles[lender]
        profiles[run] = replace(lent, apex=lent.apex + later, ppm=lent.ppm + higher)
    centre = float(np.median([_ppm(profile) for profile in profiles.values()]))
    centred = {
        run: replace(profiles[run], ppm=profiles[run].ppm - centre) for run in sorted(profiles)
    }
    return Donor(donor.mz * (1 + centre * 1e-6), centred)


def _ppm(profile: Profile) -> float:
    return float(np.average(profile.ppm, weights=profile.intensity))
