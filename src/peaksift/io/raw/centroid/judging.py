"""Profile or centroid, judged from the points: files state it wrongly in both directions."""

from collections.abc import Collection, Iterable

import numpy as np

from peaksift.core.arrays import Flags
from peaksift.io.raw.points import tidy_points
from peaksift.io.raw.scans import Scans
from peaksift.io.raw.spectrum import RawSpectrum

SCANS_JUDGED = 16
# Centroided runs score 0; profile runs that were thinned by a threshold score a half or more.
PROFILE_SHARE = 1 / 3
IONS_PER_SCAN = 5
WIDEST_STEP_MZ = 0.16  # quadrupoles sample every 0.05 to 0.15; isotopes of charge 6 lie wider
STEP_RATIO = 1.25
SHOULDER_SHARE = 0.15  # an Orbitrap's satellites are evenly spaced too, but far lower
_NOISE_SHARE = 0.05
_KEPT_ZERO = np.finfo(np.float32).tiny  # stands for a stored zero, which tidying would drop


def drawn_ions(spectra: Iterable[RawSpectrum]) -> Flags:
    """For each spectrum's highest ions, whether a row of points draws them as a peak."""
    return np.concatenate([np.zeros(0, np.bool_), *map(_drawn, spectra)])


def profile_modes(scans: Scans, known: Collection[str]) -> set[str]:
    """The stated modes, but for those `known`, whose scans with the highest ions are in profile."""
    filled = np.flatnonzero(np.diff(scans.offsets))
    if not len(filled):
        return set()
    heights = np.fmax.reduceat(scans.intensity, scans.offsets[filled])
    by_height = filled[np.argsort(-heights, kind="stable")].tolist()
    found = set()
    for mode in {header.mode for header in scans.headers}.difference(known):
        highest = [scan for scan in by_height if scans.headers[scan].mode == mode][:SCANS_JUDGED]
        drawn = drawn_ions(
            RawSpectrum(scans.headers[scan], *scans.points(scan)) for scan in highest
        )
        if drawn.sum() > PROFILE_SHARE * len(drawn):
            found.add(mode)
    return found


def _drawn(spectrum: RawSpectrum) -> Flags:
    """An ion is drawn if even steps lead to both sides, one of them to a high shoulder.

    A weak ion in profile is one point between two zeros. Centroids can be padded just so, and
    only this case is left to what the file states.
    """
    scan, mz, intensity = spectrum
    if scan.mode == "profile":
        intensity = np.where(intensity == 0, _KEPT_ZERO, intensity)
    mz, intensity = tidy_points(mz, intensity)
    if not len(mz) or intensity.max() <= _KEPT_ZERO:
        return np.zeros(0, np.bool_)
    steps = np.diff(mz, prepend=-np.inf, append=np.inf)
    near = steps < WIDEST_STEP_MZ
    left, right = np.roll(intensity, 1) * near[:-1], np.roll(intensity, -1) * near[1:]
    high = intensity >= _NOISE_SHARE * intensity.max()
    tops = np.flatnonzero(high & (intensity > left) & (intensity >= right))
    tops = tops[np.argsort(-intensity[tops], kind="stable")[:IONS_PER_SCAN]]
    before, after = steps[tops], steps[tops + 1]
    even = np.maximum(before, after) < STEP_RATIO * np.minimum(before, after)
    shoulder = np.maximum(left[tops], right[tops])
    shaped = (shoulder >= SHOULDER_SHARE * intensity[tops]) | (shoulder == _KEPT_ZERO)
    return near[tops] & near[tops + 1] & even & shaped
