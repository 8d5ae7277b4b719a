"""The local-minimum search, which Kantz 2019 used."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.kernel import kernel
from peaksift.core.peaks import Eics, Peaks
from peaksift.core.run import Run
from peaksift.processing.detect.chromatogram import PeakList, chromatograms
from peaksift.processing.detect.settings import DetectSettings

PHRASE = "an implementation of MZmine 2's local-minimum search (Pluskal et al. 2010)"

# An `auto` duration runs from half the narrowest peak, or so many scans, to four times the widest:
# a piece between minima is a whole peak with its tails, or only the part above a neighbour.
_BRIEFEST_SHARE, _FEWEST_SCANS, _LONGEST_FACTOR = 1 / 2, 4, 4

SCHEMA = """
local_minimum:
  description: Settings of the `local-minimum` detector.
  type: object
  properties:
    quantile:
      description: Points below this quantile of an EIC's intensities over the run are dropped.
      type: number
      minimum: 0
      maximum: 1
      default: 0.8
    search_seconds:
      description: >-
        An EIC is cut at each point that is the lowest within this time either side; `auto` is
        half the narrowest peak width, and at least four scans.
      anyOf: [{const: auto}, {type: number, exclusiveMinimum: 0}]
      default: auto
    min_height:
      description: The least height of a peak; `auto` is the prefilter's intensity.
      anyOf: [{const: auto}, {type: number, minimum: 0}]
      default: auto
    min_relative_height:
      description: The least height of a peak, as a share of its EIC's highest point.
      type: number
      minimum: 0
      maximum: 1
      default: 0.01
    min_top_to_edge:
      description: The least ratio of a peak's apex to each of its edges.
      type: number
      minimum: 1
      default: 2
    duration:
      description: >-
        `[shortest, longest]` peak, in seconds; `auto` is from half the narrowest peak width (at
        least four scans) to four times the widest.
      anyOf:
        - const: auto
        - {type: array, items: {type: number, minimum: 0}, minItems: 2, maxItems: 2}
      default: auto
"""


@dataclass(frozen=True)
class LocalMinimumSettings:
    """`detect.local_minimum`; None is `auto`."""

    quantile: float
    search_seconds: float | None
    min_height: float | None
    min_relative_height: float
    min_top_to_edge: float
    duration: tuple[float, float] | None


class _Pieces(NamedTuple):
    """The first and last point of each piece of an EIC."""

    first: Ints
    last: Ints


def find_peaks(run: Run, eics: Eics, settings: DetectSettings) -> Peaks:
    """The pieces between an EIC's local minima that are long, high and steep enough."""
    own = settings.own("local_minimum", LocalMinimumSettings)
    narrowest, widest = sorted(settings.peak_width)
    briefest = max(_BRIEFEST_SHARE * narrowest, _FEWEST_SCANS * run.scan_seconds)
    search_seconds = float(own.search_seconds or briefest)
    shortest, longest = sorted(own.duration or (briefest, _LONGEST_FACTOR * widest))
    min_height = settings.prefilter[1] if own.min_height is None else own.min_height
    peaks = PeakList(run)
    for trace in chromatograms(run, eics, margin_scans=0):
        raw, times = trace.intensity, run.times[trace.first_scan :]
        kept = np.where(raw >= _quantile(raw, len(run.times), own.quantile), raw, 0.0)
        least = max(min_height, own.min_relative_height * raw.max())
        for left, right in zip(*_pieces(kept, times, search_seconds), strict=True):
            if not shortest <= times[right] - times[left] <= longest:
                continue
            apex = left + int(kept[left : right + 1].argmax())
            if raw[apex] >= max(least, own.min_top_to_edge * max(raw[left], raw[right])):
                peaks.add(trace, left, apex, right)
    return peaks.table()


def _quantile(intensity: Floats, scans: int, share: float) -> float:
    """The quantile over all of the run's scans, those outside the EIC counting as zero."""
    rank = int(share * (scans - 1)) - (scans - len(intensity))
    return float(np.partition(intensity, rank)[rank]) if rank >= 0 else 0.0


@kernel
def _pieces(intensity: Floats, times: Floats, search_seconds: float) -> _Pieces:
    """Neighbouring pieces share the minimum between them."""
    first, last = np.zeros(len(intensity), np.int64), np.zeros(len(intensity), np.int64)
    count, left = 0, -1
    for scan in range(len(intensity)):
        if intensity[scan] == 0:
            continue
        ends = scan == len(intensity) - 1 or intensity[scan + 1] == 0
        if left < 0:
            left = scan
        elif ends or _is_lowest(intensity, times, scan, search_seconds):
            first[count], last[count] = left, scan
            count, left = count + 1, scan
        if ends:
            left = -1
    return _Pieces(first[:count], last[:count])


@kernel
def _is_lowest(intensity: Floats, times: Floats, scan: int, seconds: float) -> bool:
    """No point within `seconds` is lower, and one each side is higher: a flat top is no minimum."""
    for step in (-1, 1):
        other, higher = scan + step, False
        while 0 <= other < len(intensity):
            if other != scan + step and abs(times[other] - times[scan]) > seconds:
                break
            if intensity[other] < intensity[scan]:
                return False
            higher = higher or intensity[other] > intensity[scan]
            other += step
        if not higher:
            return False
    return True
