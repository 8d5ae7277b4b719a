"""Profile or centroid, judged from the points: files state it wrongly in both directions."""

from collections.abc import Iterable

import numpy as np

from peaksift.core.arrays import Floats, Singles
from peaksift.io.runs.points import tidy_points
from peaksift.io.runs.scans import Scans

SCANS_JUDGED = 24
_IONS_PER_SCAN = 5
_WIDEST_STEP_MZ = 0.16  # quadrupoles sample every 0.05 to 0.15; isotopes of charge 6 lie wider
_STEP_RATIO = 1.25
_SHOULDER_SHARE = 0.15  # an Orbitrap's satellites are evenly spaced too, but far lower


def profile_votes(spectra: Iterable[tuple[Floats, Singles]]) -> tuple[int, int]:
    """Of each spectrum's highest ions, how many are drawn by several points; and of how many."""
    drawn = judged = 0
    for stored in spectra:
        votes = _votes(*tidy_points(*stored))
        drawn, judged = drawn + int(votes.sum()), judged + len(votes)
    return drawn, judged


def is_profile(scans: Scans) -> bool:
    """Whether most of the highest ions, in the scans with the highest ions, are drawn as peaks."""
    filled = np.flatnonzero(np.diff(scans.offsets))
    if not len(filled):
        return False
    heights = np.fmax.reduceat(scans.intensity, scans.offsets[filled])
    highest = filled[np.argsort(-heights, kind="stable")[:SCANS_JUDGED]]
    drawn, judged = profile_votes(scans.points(scan) for scan in highest.tolist())
    return 2 * drawn > judged


def _votes(mz: Floats, intensity: Singles) -> np.ndarray:
    """For the highest ions: are there even steps to both sides, one of them to a high shoulder?"""
    if not len(mz):
        return np.zeros(0, np.bool_)
    steps = np.diff(mz, prepend=-np.inf, append=np.inf)
    near = steps < _WIDEST_STEP_MZ
    left, right = np.roll(intensity, 1) * near[:-1], np.roll(intensity, -1) * near[1:]
    tops = np.flatnonzero((intensity > left) & (intensity >= right))
    tops = tops[np.argsort(-intensity[tops], kind="stable")[:_IONS_PER_SCAN]]
    tops = tops[intensity[tops] >= 0.05 * intensity[tops[0]]]  # noise has no shape to judge
    before, after = steps[tops], steps[tops + 1]
    even = np.maximum(before, after) < _STEP_RATIO * np.minimum(before, after)
    shoulder = np.maximum(left[tops], right[tops]) >= _SHOULDER_SHARE * intensity[tops]
    return near[tops] & near[tops + 1] & even & shoulder
