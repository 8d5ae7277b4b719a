"""The lowest intensity that an instrument records."""

import numpy as np

from peaksift.core.run import Run

FLOOR_QUANTILE = 0.02  # not the least, as an Orbitrap's floor varies from scan to scan
CLEAR_FLOORS = 10.0  # a point so many times the floor is no noise, and has a good m/z
SAMPLING_STRIDE = 7  # for each million points


def detection_floor(run: Run) -> float:
    """A low quantile of all intensities."""
    return float(np.quantile(sampled(run.intensity), FLOOR_QUANTILE)) if len(run.intensity) else 0.0


def sampled(values: np.ndarray) -> np.ndarray:
    """Enough of a run's points for a quantile."""
    return values[:: SAMPLING_STRIDE * (len(values) // 1_000_000 + 1)]
