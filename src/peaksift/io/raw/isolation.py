"""Which MS2 spectra are data-independent (DIA), and so belong to no one precursor."""

from collections.abc import Sequence

import numpy as np

from peaksift.core.arrays import Flags, Floats
from peaksift.io.raw.spectrum import Scan

# Data-dependent methods isolate 0.4 to 8 m/z, the widest to take in a heavy ion's isotopes.
WIDEST_PRECURSOR_WINDOW_MZ = 10.0
_FEWEST_CYCLES = 5
_FEWEST_TILES = 4  # two or three targets of a PRM list can lie side by side by chance
_TILE_GAP_MZ = 0.05
_SAME_STEP_MZ = 0.1


def data_independent(spectra: Sequence[Scan]) -> Flags:
    """Spectra of a wide window, or of one in a fixed row of windows that is scanned in cycles."""
    columns = [
        (s.precursor_mz, s.isolation_low, s.isolation_high, (s.window_low + s.window_high) / 2)
        for s in spectra
    ]
    target, low, high, middle = np.array(columns, np.float64).reshape(-1, 4).T
    centre = np.where(np.isnan(low + high), target, (low + high) / 2).round(2)
    centres, first, window, counts = np.unique(
        centre, return_index=True, return_inverse=True, return_counts=True
    )
    fixed = (counts >= max(_FEWEST_CYCLES, counts.max(initial=0) / 2)) & np.isfinite(centres)
    tiled = np.zeros(len(centres), np.bool_)
    tiled[fixed] = _in_a_row(centres[fixed], low[first[fixed]], high[first[fixed]])
    # Converters give an all-ions spectrum the middle of its scan window as a precursor.
    all_ions = fixed[window] & np.isnan(low) & (np.abs(target - middle) < _SAME_STEP_MZ)
    return (high - low > WIDEST_PRECURSOR_WINDOW_MZ) | tiled[window] | all_ions


def _in_a_row(centres: Floats, low: Floats, high: Floats) -> Flags:
    """Windows that touch the next or, where their edges are unstated, step on evenly."""
    if len(centres) < _FEWEST_TILES:
        return np.zeros(len(centres), np.bool_)
    steps = np.diff(centres)
    linked = low[1:] - high[:-1] < _TILE_GAP_MZ
    linked |= np.isnan(low[1:]) & (np.abs(steps - np.median(steps)) < _SAME_STEP_MZ)
    row = np.append(0, np.cumsum(~linked))
    return np.bincount(row)[row] >= max(_FEWEST_TILES, len(centres) / 2)
