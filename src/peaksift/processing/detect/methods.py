"""The detection of a run's peaks, with `auto` settings resolved."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from peaksift.core.calibration import ScanErrors
from peaksift.core.peaks import Peaks
from peaksift.core.run import Run
from peaksift.processing.detect.detectors import DETECTORS, EIC_BUILDERS
from peaksift.processing.detect.estimates import Estimates
from peaksift.processing.detect.estimator import estimate
from peaksift.processing.detect.scan_errors import scan_errors
from peaksift.processing.detect.settings import DetectSettings

STEADYING_ROUNDS, TIGHTER = 3, 0.85  # at most so many, while each cuts the tolerance to this share
WIDEST_OVER_WIDE = 3  # `peak_width` ends at so many times the wide peaks' width at half height
PREFILTER_POINTS = 3  # the fewest that rise and fall
# The papers' detectors are grouped by density, which does not weed out the weakest peaks.
PAPERS_PREFILTER = 2  # times the top of the noise


@dataclass(frozen=True)
class Detection:
    """A run's peaks, the values that `auto` settings took, and what was measured to get them."""

    peaks: Peaks
    estimates: dict[str, Any]
    measured: Estimates
    scan_errors: ScanErrors


def detect_peaks(run: Run, section: Mapping[str, Any], *, steady: bool = False) -> Detection:
    """Find a run's peaks with the `detect` section of the settings.

    If `steady`, the error of single scans is taken off first. A peak's m/z are then those that
    the scan at its apex would read.
    """
    detector = DETECTORS[section["method"]]
    given_ppm = None if section["ppm"] == "auto" else float(section["ppm"])
    measure = partial(estimate, ppm=given_ppm, bins=section["method"] == "auto")
    measured, errors = _steadied(run, measure) if steady else (measure(run), ScanErrors.none())
    automatic = _automatic(measured, section["method"])
    estimates = {key: value for key, value in automatic.items() if section[key] == "auto"}
    settings = DetectSettings.of({**section, **estimates})
    run = errors.correction.run(run)
    builder = EIC_BUILDERS[detector.eic if settings.eic == "auto" else settings.eic]
    eics = builder.load().build_eics(run, settings)
    peaks = detector.load().find_peaks(run, eics, settings)
    if run.is_too_short:
        peaks = peaks.take(np.zeros(len(peaks), bool))
    return Detection(errors.correction.raw_peaks(peaks), estimates, measured, errors)


def _steadied(run: Run, measure: Callable[[Run], Estimates]) -> tuple[Estimates, ScanErrors]:
    """The errors of single scans, and the estimates without them.

    Moving scans widen the estimated tolerance, which would join ions that the instrument resolves.
    """
    measured = measure(run)
    errors = scan_errors(run, _rounded(measured.ppm))
    for _ in range(STEADYING_ROUNDS if len(errors.times) else 0):
        again = measure(errors.correction.run(run))
        if again.ppm > TIGHTER * measured.ppm:
            break
        measured, errors = again, scan_errors(run, _rounded(again.ppm))
    return measured, errors


def _automatic(measured: Estimates, method: str) -> dict[str, Any]:
    """Values for the common settings, rounded so that a user can give them back exactly."""
    narrow, _, wide = measured.half_widths
    least_intensity = measured.noise_ceiling * (1 if method == "auto" else PAPERS_PREFILTER)
    return {
        "ppm": _rounded(measured.ppm),
        "peak_width": [_rounded(narrow), _rounded(WIDEST_OVER_WIDE * wide)],
        "prefilter": [PREFILTER_POINTS, _rounded(least_intensity)],
        "snr": DETECTORS[method].snr,
        "noise": 0.0,
    }


def _rounded(value: float) -> float:
    return float(f"{value:.3g}")
