"""ADAP's peak picking (Myers 2017, ADAP): long ridgelines, corrected bounds, local noise."""

from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.kernel import kernel
from peaksift.core.peaks import Eics, Peaks
from peaksift.core.run import Run
from peaksift.core.signal import bridge_gaps
from peaksift.processing.detect.adap_noise import FARTHEST_WIDTHS, estimate_noise
from peaksift.processing.detect.chromatogram import (
    Chromatogram,
    PeakList,
    chromatograms,
    noise_floor,
    without_overlaps,
)
from peaksift.processing.detect.eic_points import without_noise
from peaksift.processing.detect.ridges import SUPPORT, Ridge, Wavelets
from peaksift.processing.detect.settings import DetectSettings

PHRASE = "an implementation of ADAP (Myers et al. 2017)"

# Of ten scales, a ridgeline must have seven and may skip two, as in the paper.
SCALES, MIN_RIDGE_LENGTH, MAX_RIDGE_GAPS = 10, 7, 2
# The scales, as shares of the narrowest and the widest peak, so that either has seven of them.
FINEST_SHARE, COARSEST_SHARE = 1 / 4, 1 / 2
MIN_POINTS, POINTS_SHARE = 4, 1 / 2  # or this share of the narrowest peak: fewer make a spike
_GAUSSIAN_RATIO = (5 / 6) ** 1.5  # coefficient x sqrt(scale) / area, at a Gaussian's best scale

SCHEMA = """
adap:
  description: Settings of the `adap` EIC builder and detector.
  type: object
  properties:
    start_intensity:
      description: The least intensity of a point that opens an EIC; `auto` is the prefilter's.
      anyOf: [{const: auto}, {type: number, minimum: 0}]
      default: auto
    min_height:
      description: The least height of a peak; `auto` is the prefilter's intensity.
      anyOf: [{const: auto}, {type: number, minimum: 0}]
      default: auto
    noise_estimate:
      description: >-
        Noise is the least standard deviation in windows beside the peak, which grow and
        shrink (`growing`, the paper's method 1), slide (`sliding`, method 2), or do `both`.
      enum: [both, growing, sliding]
      default: both
    coefficient_over_area:
      description: >-
        The least ratio of a peak's wavelet coefficient to its area, on a scale where a clean
        Gaussian peak has 1 and a plateau 0.
      type: number
      minimum: 0
      default: 0.4
"""


@dataclass(frozen=True)
class AdapSettings:
    """`detect.adap`; None is `auto`."""

    start_intensity: float | None
    min_height: float | None
    noise_estimate: str
    coefficient_over_area: float


def find_peaks(run: Run, eics: Eics, settings: DetectSettings) -> Peaks:
    """The peaks that pass the ridgeline, height, coefficient-over-area and noise checks."""
    narrowest, widest = sorted(width / run.scan_seconds for width in settings.peak_width)
    finest, coarsest = max(FINEST_SHARE * narrowest, 1), max(COARSEST_SHARE * widest, 2)
    wavelets = Wavelets(np.geomspace(finest, coarsest, SCALES))
    fewest = max(MIN_POINTS, POINTS_SHARE * narrowest)
    adap = settings.own("adap", AdapSettings)
    min_height = settings.prefilter[1] if adap.min_height is None else adap.min_height
    run = without_noise(run, settings.noise)
    floor, peaks = noise_floor(run), PeakList(run)
    margin = int(FARTHEST_WIDTHS * widest) + 1
    for trace in chromatograms(run, eics, margin):
        intensity, bridged = trace.intensity, trace.intensity.copy()
        bridge_gaps(bridged, 1, 0.0)  # a single empty scan is the instrument's miss, not a minimum
        for ridge in _long_ridges(trace, wavelets):
            left = _nearest_minimum(bridged, ridge.position, -round(ridge.scale))
            right = _nearest_minimum(bridged, ridge.position, round(ridge.scale))
            inside = intensity[left : right + 1]
            height = inside.max()
            if height < min_height or np.count_nonzero(inside) < fewest:
                continue
            if coefficient_over_area(ridge, inside) < adap.coefficient_over_area:
                continue
            noise = max(estimate_noise(intensity, left, right, adap.noise_estimate), floor)
            sn = (height - (inside[0] + inside[-1]) / 2) / noise
            if sn >= settings.snr:
                peaks.add(trace, left, ridge.position, right, sn, ridge.scale)
    return without_overlaps(peaks.table(), 0.0)


def coefficient_over_area(ridge: Ridge, intensity: Floats) -> float:
    """The paper's C/A, scaled so that a clean Gaussian has 1 at any width and scan rate."""
    return float(ridge.coefficient * np.sqrt(ridge.scale) / intensity.sum() / _GAUSSIAN_RATIO)


def _long_ridges(trace: Chromatogram, wavelets: Wavelets) -> list[Ridge]:
    """The ridgelines within the EIC that run through enough scales."""
    reach = int(SUPPORT * wavelets.scales[-1])
    first = max(trace.start - reach, 0)
    return [
        ridge._replace(position=ridge.position + first)
        for ridge in wavelets.ridges(trace.intensity[first : trace.stop + reach], SUPPORT / 2)
        if ridge.length >= MIN_RIDGE_LENGTH
        and ridge.gaps <= MAX_RIDGE_GAPS
        and trace.start <= ridge.position + first < trace.stop
    ]


@kernel
def _nearest_minimum(intensity: Floats, apex: int, offset: int) -> int:
    """The local minimum nearest to `apex + offset` on that side; the trace's end counts as one.

    It is no higher than that start, or a dip in a noisy top would cut off a whole clean flank.
    """
    side = 1 if offset > 0 else -1
    start = min(max(apex + offset, 0), len(intensity) - 1)
    for distance in range(len(intensity)):
        for scan in (start + side * distance, start - side * distance):
            if scan == 0 or scan == len(intensity) - 1:
                if (scan - apex) * side >= 0:
                    return scan
            elif 0 < scan < len(intensity) and (scan - apex) * side > 0:
                value = intensity[scan]
                lowest = value <= min(intensity[scan - 1], intensity[scan + 1], intensity[start])
                if lowest and (value < intensity[apex] or value == 0):
                    return scan
    return apex
