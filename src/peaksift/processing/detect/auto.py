"""The `auto` detector: maxima of the smoothed trace that stand out from its own noise.

It is meant to miss nothing. Grouping and the classifier, which see all runs, throw out the rest.
"""

from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Floats, Ints, Singles
from peaksift.core.kernel import kernel
from peaksift.core.mass import tolerance_terms
from peaksift.core.peaks import Eics, Peaks
from peaksift.core.run import Run
from peaksift.core.signal import (
    apex_time,
    bridge_gaps,
    despiked,
    highest_between,
    lowest_between,
    scan_span,
    smoothed,
)
from peaksift.processing.detect.eic_auto import GAP_WIDTHS, SHORTEST_GAP
from peaksift.processing.detect.floor import CLEAR_FLOORS, detection_floor
from peaksift.processing.detect.maxima import LEAST_PROMINENCE, prominent_maxima
from peaksift.processing.detect.peak_mass import peak_mass
from peaksift.processing.detect.settings import DetectSettings

PHRASE = "peaksift's own detector"

SMOOTHING = 0.2  # the smoother's sigma, in widths of a narrow peak at half height
LEAST_SIGMA = 0.6  # scans; a smaller one would smooth nothing
SMOOTHER_SIGMAS = 2.5  # how far the smoother reaches
FURTHEST = 10  # a broad peak is followed down for this many times the widest usual width
FOOT = 0.005  # a peak ends at this share of its height above the baseline
LONGEST_TAIL = 6  # or at this many times the way from its apex to half its height
SPIKE_WIDTH = 3.0  # scans; where peaks are narrower, one high scan may be a peak
FEWEST_POINTS = 3  # the fewest that rise and fall
_COLUMNS = ("mz", "mz_min", "mz_max", "rt", "rt_min", "rt_max", "area", "height", "sn")
_PEAK = np.dtype([(name, np.float64) for name in _COLUMNS])


class _Limits(NamedTuple):
    """The settings as the kernel takes them. `width` and `furthest` are in scans."""

    width: float
    furthest: int
    floor: float
    least_sn: float
    least_points: int
    least_intensity: float
    least_reach_mz: float
    reach_share: float


def find_peaks(run: Run, eics: Eics, settings: DetectSettings) -> Peaks:
    """The peaks of all EICs."""
    limits = _Limits(
        max(settings.peak_width[0] / run.scan_seconds, 1.0),
        int(FURTHEST * settings.peak_width[1] / run.scan_seconds),
        float(max(detection_floor(run), settings.noise)),
        float(settings.snr),
        max(int(settings.prefilter[0]), FEWEST_POINTS),
        float(settings.prefilter[1]),
        *tolerance_terms(settings.ppm),
    )
    rows = np.empty(len(eics.mz) // FEWEST_POINTS + 1, _PEAK)
    count = _find_all(run.times, eics.offsets, eics.scan, eics.mz, eics.intensity, limits, rows)
    return Peaks(*(rows[name][:count].copy() for name in _COLUMNS), *np.full((3, count), np.nan))


@kernel
def _find_all(
    times: Floats,
    offsets: Ints,
    scans: Ints,
    mz: Floats,
    intensity: Singles,
    limits: _Limits,
    rows: np.ndarray,
) -> int:
    """Write the peaks to `rows`, and give their number."""
    count, width = 0, limits.width
    sigma = max(SMOOTHING * width, LEAST_SIGMA)
    margin = int(SMOOTHER_SIGMAS * sigma) + 2
    for eic in range(len(offsets) - 1):
        strong = 0
        for point in range(offsets[eic], offsets[eic + 1]):
            strong += intensity[point] >= limits.least_intensity
        if strong < limits.least_points:
            continue
        start = max(scans[offsets[eic]] - margin, 0)
        stop = min(scans[offsets[eic + 1] - 1] + margin + 1, len(times))
        raw, masses, trace = np.zeros(stop - start), np.zeros(stop - start), np.zeros(stop - start)
        for point in range(offsets[eic], offsets[eic + 1]):
            raw[scans[point] - start] = trace[scans[point] - start] = intensity[point]
            masses[scans[point] - start] = mz[point]
        bridge_gaps(trace, max(SHORTEST_GAP, int(GAP_WIDTHS * width + 0.5)), 0.0)
        smooth = smoothed(despiked(trace) if width >= SPIKE_WIDTH else trace, sigma)
        apexes, bases, ratios = prominent_maxima(
            raw, smooth, width, limits.furthest, sigma, limits.floor, limits.least_sn
        )
        reach = max(limits.least_reach_mz, limits.reach_share * mz[offsets[eic]])
        for k in range(len(apexes)):
            before = lowest_between(smooth, apexes[k - 1], apexes[k]) + 1 if k else 0
            after = len(raw) - 1
            if k + 1 < len(apexes):
                after = lowest_between(smooth, apexes[k], apexes[k + 1])
            first = _foot(smooth, apexes[k], before, bases[k], width)
            last = _foot(smooth, apexes[k], after, bases[k], width)
            strong = 0
            for i in range(first, last + 1):
                strong += raw[i] > 0 and raw[i] >= limits.least_intensity
            if strong >= limits.least_points:
                row, clear = rows[count], CLEAR_FLOORS * max(limits.floor, bases[k])
                row["mz"], row["mz_min"], row["mz_max"] = peak_mass(
                    raw[first : last + 1], masses[first : last + 1], clear, reach
                )
                _fill_extent(row, trace, smooth, times[start:stop], apexes[k], first, last)
                row["sn"] = ratios[k]
                count += 1
    return count


@kernel
def _foot(smooth: Floats, apex: int, limit: int, base: float, width: float) -> int:
    """Walk from the apex toward `limit` until the peak meets its baseline or has levelled off."""
    step = 1 if limit > apex else -1
    rise = max(smooth[apex] - base, LEAST_PROMINENCE * smooth[apex])
    base = smooth[apex] - rise
    half = 0
    lowest = i = apex
    while i != limit and smooth[i] > base + FOOT * rise:
        i += step
        if half == 0 and smooth[i] < base + rise / 2:
            half = abs(i - apex)
        if smooth[i] <= smooth[lowest]:
            lowest = i
        if half and (
            abs(i - lowest) > max(width, half)
            or abs(i - apex) > LONGEST_TAIL * max(half, width / 2)
        ):
            break
    return lowest


@kernel
def _fill_extent(
    row: np.void, trace: Floats, smooth: Floats, times: Floats, apex: int, first: int, last: int
) -> None:
    row["rt"] = apex_time(smooth, times, apex, first, last)
    row["rt_min"], row["rt_max"] = times[first], times[last]
    row["area"] = 0.0
    for i in range(first, last + 1):
        row["area"] += trace[i] * scan_span(times, i)
    row["height"] = trace[highest_between(trace, first, last)]
