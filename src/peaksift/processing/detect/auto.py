"""The `auto` detector: maxima of the smoothed trace that stand out from its own noise.

It is meant to miss nothing. Grouping and the classifier, which see all runs, throw out the rest.
"""

import math

import numpy as np

from peaksift.core.arrays import Floats, Ints, Singles
from peaksift.core.kernel import kernel
from peaksift.core.peaks import Eics, Peaks
from peaksift.core.run import Run
from peaksift.core.signal import (
    apex_time,
    bridge_gaps,
    despiked,
    highest_between,
    lowest_between,
    relative_noise,
    scan_span,
    smoothed,
)
from peaksift.processing.detect.estimator import detection_floor
from peaksift.processing.detect.settings import DetectSettings

SMOOTHING = 0.2  # the smoother's sigma, in widths of a narrow peak at half height
REACH = 12  # how far to look for a peak's base, in the same widths
FURTHEST = 10  # a broad peak is followed down for this many times the widest usual width
BROAD_FOOT = 0.15  # as a share of its height; a wave of a background ion does not fall so low
LEAST_PROMINENCE = 0.12  # as a share of the height: slow ripples are not white noise
UNKNOWN_NOISE = 0.25  # for a stretch with too few successive points to measure it
FOOT = 0.005  # a peak ends at this share of its height above the baseline
SPIKE_WIDTH = 3.0  # scans; where peaks are narrower, one high scan may be a peak
COLUMNS = 9


def find_peaks(run: Run, eics: Eics, settings: DetectSettings) -> Peaks:
    """The peaks of all EICs."""
    rows = _find_all(
        run.times,
        eics.offsets,
        eics.scan,
        eics.mz,
        eics.intensity,
        max(settings.peak_width[0] / run.scan_seconds, 1.0),
        int(FURTHEST * settings.peak_width[1] / run.scan_seconds),
        max(detection_floor(run), settings.noise),
        float(settings.snr),
        int(settings.prefilter[0]),
        float(settings.prefilter[1]),
    )
    return Peaks(*rows.T.copy(), *np.full((3, len(rows)), np.nan))


@kernel
def _find_all(
    times: Floats,
    offsets: Ints,
    scans: Ints,
    mz: Floats,
    intensity: Singles,
    width: float,
    furthest: int,
    floor: float,
    least_sn: float,
    least_points: int,
    least_intensity: float,
) -> Floats:
    rows = np.empty((len(mz) // 3 + 1, COLUMNS))
    count = 0
    sigma = max(SMOOTHING * width, 0.6)
    margin = int(2.5 * sigma) + 2
    for eic in range(len(offsets) - 1):
        start = max(scans[offsets[eic]] - margin, 0)
        stop = min(scans[offsets[eic + 1] - 1] + margin + 1, len(times))
        raw, masses, trace = np.zeros(stop - start), np.zeros(stop - start), np.zeros(stop - start)
        for point in range(offsets[eic], offsets[eic + 1]):
            raw[scans[point] - start] = trace[scans[point] - start] = intensity[point]
            masses[scans[point] - start] = mz[point]
        bridge_gaps(trace, max(2, int(width / 3 + 0.5)), 0.0)
        smooth = smoothed(despiked(trace) if width >= SPIKE_WIDTH else trace, sigma)
        apexes, bases, ratios = _prominent_maxima(
            raw, smooth, width, furthest, sigma, floor, least_sn
        )
        for k in range(len(apexes)):
            before = lowest_between(smooth, apexes[k - 1], apexes[k]) + 1 if k else 0
            after = len(raw) - 1
            if k + 1 < len(apexes):
                after = lowest_between(smooth, apexes[k], apexes[k + 1])
            first = _foot(smooth, apexes[k], before, bases[k], width)
            last = _foot(smooth, apexes[k], after, bases[k], width)
            strong = 0
            for i in range(first, last + 1):
                strong += raw[i] > 0 and raw[i] >= least_intensity
            if strong >= max(least_points, 3):
                row = rows[count]
                _fill_mass(row, raw, masses, first, last)
                _fill_extent(row, trace, smooth, times[start:stop], apexes[k], first, last)
                row[8] = ratios[k]
                count += 1
    return rows[:count]


@kernel
def _prominent_maxima(
    raw: Floats,
    smooth: Floats,
    width: float,
    furthest: int,
    sigma: float,
    floor: float,
    least_sn: float,
) -> tuple[Ints, Floats, Floats]:
    """Maxima that rise clearly above the pass to anything higher: place, baseline and sn."""
    apexes = np.empty(len(raw) // 2 + 1, np.int64)
    bases, ratios = np.empty(len(apexes)), np.empty(len(apexes))
    count = 0
    # Smoothing shrinks white noise by this much, and a prominence is a difference of two values.
    gain = math.sqrt(1 / (math.sqrt(math.pi) * sigma))
    for i in range(1, len(raw) - 1):
        height = smooth[i]
        if height <= smooth[i - 1] or height < smooth[i + 1]:
            continue
        reach = max(int(REACH * width), 2 * _fall(smooth, i, furthest))
        left, right = _pass_level(smooth, i, -1, reach), _pass_level(smooth, i, 1, reach)
        level = max(left, right, min(floor, height) / 2)
        if height - level < LEAST_PROMINENCE * height:
            continue
        noise = relative_noise(raw, i - int(width) - 3, i + int(width) + 3)
        noise = UNKNOWN_NOISE if math.isnan(noise) else max(noise, 0.01)
        ratio = math.log(height / level) / (noise * gain) if level > 0 else math.inf
        # On a background the best of many ripples is compared with the lowest of as many troughs.
        if ratio >= least_sn * (1 + 0.4 * min(left, right) / height):
            lowest = lowest_between(smooth, max(i - reach, 0), min(i + reach, len(raw) - 1))
            apexes[count], ratios[count] = i, min(ratio, 1e4)
            bases[count] = smooth[lowest] * (1 + min(3 * noise * gain + 0.05, 0.5))
            count += 1
    return apexes[:count], bases[:count], ratios[:count]


@kernel
def _fall(smooth: Floats, apex: int, furthest: int) -> int:
    """The scans in which a maximum falls to its foot on both sides; 0 if it does not."""
    longest = 0
    for step in (-1, 1):
        i = apex
        while smooth[i] > BROAD_FOOT * smooth[apex]:
            i += step
            if not 0 <= i < len(smooth) or abs(i - apex) > furthest or smooth[i] > smooth[apex]:
                return 0
        longest = max(longest, abs(i - apex))
    return longest


@kernel
def _pass_level(smooth: Floats, apex: int, step: int, reach: int) -> float:
    """The lowest value between a maximum and higher ground; of equals, the earlier is higher."""
    lowest = smooth[apex]
    i = apex + step
    while 0 <= i < len(smooth) and abs(i - apex) <= reach:
        if smooth[i] > smooth[apex] or (step < 0 and smooth[i] == smooth[apex]):
            break
        lowest = min(lowest, smooth[i])
        i += step
    return lowest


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
            abs(i - lowest) > max(width, half) or abs(i - apex) > 6 * max(half, width / 2)
        ):
            break
    return lowest


@kernel
def _fill_mass(row: Floats, raw: Floats, masses: Floats, first: int, last: int) -> None:
    total = moment = 0.0
    row[1], row[2] = math.inf, -math.inf
    for i in range(first, last + 1):
        if raw[i] > 0:
            total += raw[i]
            moment += raw[i] * masses[i]
            row[1], row[2] = min(row[1], masses[i]), max(row[2], masses[i])
    row[0] = min(max(moment / total, row[1]), row[2])


@kernel
def _fill_extent(
    row: Floats, trace: Floats, smooth: Floats, times: Floats, apex: int, first: int, last: int
) -> None:
    row[3] = apex_time(smooth, times, apex, first, last)
    row[4], row[5] = times[first], times[last]
    row[6] = 0.0
    for i in range(first, last + 1):
        row[6] += trace[i] * scan_span(times, i)
    row[7] = trace[highest_between(trace, first, last)]
