"""Settings and small runs for the tests of the papers' detectors."""

import numpy as np

from peaksift.core.run import Run
from peaksift.processing.detect.settings import DetectSettings
from peaksift.settings.schema import defaults

STATED = {"ppm": 10, "peak_width": [8, 20], "prefilter": [3, 1000], "snr": 10, "noise": 0}


def stated(**changes):
    """Detection settings with nothing left to estimate. A dictionary changes a subsection."""
    section = defaults()["detect"] | STATED
    for key, value in changes.items():
        section[key] = section[key] | value if isinstance(value, dict) else value
    return DetectSettings.of(section)


def run_of(scans, seconds=1.0):
    """A run from a list of scans, each a list of (m/z, intensity)."""
    points = np.reshape([point for scan in scans for point in sorted(scan)], (-1, 2)).astype(float)
    offsets = np.cumsum([0, *map(len, scans)])
    times = np.arange(len(scans)) * seconds
    return Run(times, offsets, points[:, 0].copy(), points[:, 1].astype(np.float32))


def run_of_trace(intensity, mz=200.1, seconds=0.5):
    """A run of one ion, which is left out where it is under 100."""
    return run_of([[(mz, value)] if value >= 100 else [] for value in intensity], seconds)
