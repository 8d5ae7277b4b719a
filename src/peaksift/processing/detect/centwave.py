"""centWave, as Myers 2017 describes it, without its faulty checks."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.core.kernel import kernel
from peaksift.core.peaks import Eics, Peaks
from peaksift.core.run import Run
from peaksift.processing.detect.chromatogram import (
    Chromatogram,
    PeakList,
    chromatograms,
    noise_floor,
    without_overlaps,
)
from peaksift.processing.detect.eic_points import without_noise
from peaksift.processing.detect.eic_roi import centwave_scales, fewest_points
from peaksift.processing.detect.ridges import Wavelets
from peaksift.processing.detect.settings import DetectSettings

PHRASE = "an implementation of centWave (Tautenhahn et al. 2008)"

MARGIN_SCALES = 3  # largest scales either side of a region, in which its noise is measured
TRIMMED_SHARE = 0.05  # at each end, of the points whose mean parts signal from noise (Myers 2017)
_TOP_SCANS = 2  # a ridge wanders this far about its apex

SCHEMA = """
centwave:
  description: Settings of the `centwave` detector.
  type: object
  properties:
    mz_diff:
      description: >-
        Of two peaks that overlap in time and whose m/z ranges are nearer than this, the
        smaller goes. A negative value lets the ranges overlap by that much.
      type: number
      default: -0.001
"""


@dataclass(frozen=True)
class CentwaveSettings:
    """`detect.centwave`."""

    mz_diff: float


def find_peaks(run: Run, eics: Eics, settings: DetectSettings) -> Peaks:
    """The peaks whose wavelet ridge lies in an EIC, and whose height reaches `snr`."""
    wavelets = Wavelets(centwave_scales(settings.peak_width, run.scan_seconds))
    shortest, rises = fewest_points(wavelets.scales), int(wavelets.scales[0]) // 2
    margin = MARGIN_SCALES * int(wavelets.scales[-1])
    run = without_noise(run, settings.noise)
    floor, peaks = noise_floor(run), PeakList(run)
    for trace in chromatograms(run, eics, margin):
        own = trace.intensity[trace.start : trace.stop]
        level = _trimmed_mean(trace.intensity)
        raised = _series_lengths(trace.intensity, level) >= shortest
        if not raised[trace.start : trace.stop].any():
            continue
        baseline, noise = _local_noise(trace, ~raised, shortest)
        noise = max(noise, floor)
        least = baseline + settings.snr * noise
        if own.max() < least:
            continue
        solid = _unbroken_with(trace.intensity, raised)
        for apex, scale, *_ in wavelets.ridges(trace.intensity, clearance=1.0):
            top = slice(max(apex - _TOP_SCANS, 0), apex + _TOP_SCANS + 1)
            inside = trace.start - 1 <= apex <= trace.stop  # the apex may be the missed scan
            if inside and solid[top].any() and trace.intensity[top].max() >= least:
                left = _descend(trace.intensity, apex - int(scale), -1, rises)
                right = _descend(trace.intensity, apex + int(scale), 1, rises)
                sn = (trace.intensity[left : right + 1].max() - baseline) / noise
                peaks.add(trace, left, apex, right, sn, scale, trace.number + 1, left + 1)
    return without_overlaps(peaks.table(), settings.own("centwave", CentwaveSettings).mz_diff)


def _trimmed_mean(intensity: Floats) -> float:
    cut = int(TRIMMED_SHARE * len(intensity))
    return float(np.sort(intensity)[cut : len(intensity) - cut].mean())


def _unbroken_with(intensity: Floats, raised: Flags) -> Flags:
    """The points that no missed scan parts from a raised one.

    That is all of a region of interest, but other builders' EICs also hold stray points.
    """
    stretch = np.cumsum(intensity == 0)
    return (np.bincount(stretch, raised) > 0)[stretch] & (intensity > 0)


def _local_noise(trace: Chromatogram, quiet: Flags, shortest: int) -> tuple[float, float]:
    """The lesser mean and standard deviation of the two margins, other peaks left out.

    Without margins, the quiet points of the whole trace stand in.
    """
    margins = [
        trace.intensity[side][quiet[side]] for side in (slice(trace.start), slice(trace.stop, None))
    ]
    sets = [points for points in margins if len(points) >= shortest] or [trace.intensity[quiet]]
    moments = [_moments(points) for points in sets]
    return min(mean for mean, _ in moments), min(deviation for _, deviation in moments)


@kernel
def _moments(points: Floats) -> tuple[float, float]:
    mean = squares = 0.0
    for value in points:
        mean += value / len(points)
    for value in points:
        squares += (value - mean) ** 2
    return mean, (squares / max(len(points) - 1, 1)) ** 0.5


@kernel
def _series_lengths(intensity: Floats, level: float) -> Floats:
    """For each point above `level`, the length of the unbroken series of such that it is in."""
    lengths = np.zeros(len(intensity))
    start = 0
    for scan in range(len(intensity) + 1):
        if scan == len(intensity) or intensity[scan] <= level:
            for member in range(start, scan):
                lengths[member] = scan - start
            start = scan + 1
    return lengths


@kernel
def _descend(intensity: Floats, scan: int, step: int, rises: int) -> int:
    """The lowest point reached from `scan` before more than `rises` points in a row are higher."""
    lowest = scan = min(max(scan, 0), len(intensity) - 1)
    while 0 <= scan + step < len(intensity) and abs(scan - lowest) <= rises:
        scan += step
        if intensity[scan] < intensity[lowest]:
            lowest = scan
    return lowest
