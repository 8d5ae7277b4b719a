"""The rough course of a mass error, by a vote of all pairs of a landmark and a reference mass.

True pairs agree on the error however large it is, while false ones scatter.
"""

import math
from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.processing.calibrate.landmarks import MassLandmarks

SEARCH_PPM = 220.0  # two runs may each be 100 ppm off, in opposite directions
WINDOW = 0.4  # of a weak point's tolerance: how near the means of clear peaks agree
COMPOUND_MZ = 5.0  # ions as near as this may be isotopes, which vouch for nothing but each other
LEVELS_PER_WINDOW = 2  # the errors that are tried within one window
FEWEST_FOR_SLOPE = 6  # compounds; a line can be laid through fewer by chance
SLOPE_GAIN = 1.25  # a sloping line must gather this many times a level one's votes
STRETCHES = 100  # of time, between which the error may step
STEP_COST, STEP_SHARE = 4.0, 0.03  # votes for a step, and at least this share of all


@dataclass(frozen=True)
class MassPairs:
    """Landmark `own` may be reference mass `other`, read `error_ppm` too high."""

    own: Ints
    other: Ints
    mz: Floats
    rt: Floats
    error_ppm: Floats

    def __len__(self) -> int:
        return len(self.own)

    def take(self, rows: Ints | Flags) -> "MassPairs":
        """The pairs at `rows`."""
        return MassPairs(*(column[rows] for column in vars(self).values()))

    @property
    def compound(self) -> Ints:
        """A number that an ion's repeats share, and most of its isotopes."""
        return (self.mz // COMPOUND_MZ).astype(np.int64)

    @property
    def share(self) -> Floats:
        """Each pair's part of the one vote that a reference mass has."""
        return 1 / np.bincount(self.other)[self.other]


def possible_pairs(landmarks: MassLandmarks, reference_mz: Floats) -> MassPairs:
    """All pairs within `SEARCH_PPM`. The reference masses must rise."""
    start, stop = (
        np.searchsorted(reference_mz, landmarks.mz * (1 + side * SEARCH_PPM * 1e-6))
        for side in (-1, 1)
    )
    counts = stop - start
    own = np.repeat(np.arange(len(landmarks)), counts)
    other = np.arange(len(own)) + np.repeat(stop - np.cumsum(counts), counts)
    error = 1e6 * (landmarks.mz[own] / reference_mz[other] - 1)
    return MassPairs(own, other, landmarks.mz[own], landmarks.rt[own], error)


def vote_on_line(pairs: MassPairs, window_ppm: float) -> Floats:
    """At each pair, the error of the line that gathers most votes.

    It is level, or straight over m/z, or straight over 1 / m/z, as an offset in m/z units is.
    """
    votes, course = _best_line(pairs, np.zeros(len(pairs)), np.zeros(1), window_ppm)
    votes *= SLOPE_GAIN
    agreeing = np.unique(pairs.own[np.abs(pairs.error_ppm - course) <= window_ppm])
    nearly_all = SLOPE_GAIN * len(agreeing) >= len(np.unique(pairs.own))
    if nearly_all or len(np.unique(pairs.compound)) < FEWEST_FOR_SLOPE:
        return course
    count = math.ceil(SEARCH_PPM / (2 * window_ppm))
    rises = 2 * window_ppm * np.array(sorted(range(-count, count + 1), key=abs))
    for along in (pairs.mz, 1 / pairs.mz):
        place = (along - along.min()) / np.ptp(along) - 0.5
        gathered, line = _best_line(pairs, place, rises, window_ppm)
        if gathered > votes:
            votes, course = gathered, line
    return course


def _best_line(
    pairs: MassPairs, place: Floats, rises: Floats, window_ppm: float
) -> tuple[float, Floats]:
    """The votes for the best of the lines that rise so much over `place`, and its errors."""
    row = np.repeat(np.arange(len(rises)), len(pairs))
    errors = (pairs.error_ppm - rises[:, None] * place).ravel()
    votes = np.tile(pairs.share, len(rises))
    tally, levels = _tally(row, errors, votes, window_ppm / LEVELS_PER_WINDOW)
    rise, level = np.unravel_index(tally.argmax(), tally.shape)
    return float(tally[rise, level]), levels[level] + rises[rise] * place


def vote_on_steps(pairs: MassPairs, misses: Floats, window_ppm: float) -> tuple[Floats, Floats]:
    """The staircase in time through the pairs' `misses`: the times of its steps, and its levels."""
    times = np.array(sorted(set(pairs.rt)))
    edges = ((times[:-1] + times[1:]) / 2)[:: len(times) // STRETCHES + 1]
    votes = 1 / np.bincount(pairs.own)[pairs.own]
    row = np.searchsorted(edges, pairs.rt)
    tally, levels = _tally(row, misses, votes, window_ppm / LEVELS_PER_WINDOW)
    cost = max(STEP_COST, STEP_SHARE * votes.sum())
    for stretch in range(1, len(tally)):
        tally[stretch] += np.maximum(tally[stretch - 1], tally[stretch - 1].max() - cost)
    path = [int(tally[-1].argmax())]
    for totals in tally[-2::-1]:
        path.append(path[-1] if totals[path[-1]] >= totals.max() - cost else int(totals.argmax()))
    course = levels[path[::-1]]
    steps = np.flatnonzero(np.diff(course))
    return edges[steps], course[np.append(0, steps + 1)]


def _tally(row: Ints, errors: Floats, votes: Floats, step: float) -> tuple[Floats, Floats]:
    """Each row's votes for each level of error, and the levels. A vote reaches over a window."""
    reach = int(np.abs(errors).max() / step) + LEVELS_PER_WINDOW + 2
    levels = step * np.arange(-reach, reach + 1.0)
    cell = row * len(levels) + np.rint(errors / step).astype(np.int64) + reach
    counts = np.bincount(cell, votes, (row.max() + 1) * len(levels))
    apart = np.arange(-LEVELS_PER_WINDOW, LEVELS_PER_WINDOW + 1) / (LEVELS_PER_WINDOW + 1)
    tally = np.convolve(counts, 1 - apart**2, "same").reshape(-1, len(levels))
    return tally - 1e-9 * np.abs(levels), levels  # of equals, the smallest error


def chance_of_agreement(pairs: MassPairs, course: Floats, window_ppm: float) -> tuple[int, float]:
    """The compounds that lie along `course`, and a bound on the chance of so many by accident.

    Chance has one try for each window of error that is no larger than the course's, for an offset
    and again for a slope.
    """
    compound = pairs.compound
    candidates = len(set(compound))
    agreeing = len(set(compound[np.abs(pairs.error_ppm - course) <= window_ppm]))
    windows = np.rint((pairs.error_ppm - course) / (2 * window_ppm)).astype(np.int64)
    chance = len(set(zip(compound, windows, strict=True))) / candidates * window_ppm / SEARCH_PPM
    share = agreeing / candidates
    if share <= chance:
        return agreeing, 1.0
    divergence = share * math.log(share / chance)  # for Chernoff's bound
    if share < 1:
        divergence += (1 - share) * math.log((1 - share) / (1 - chance))
    tries = (1 + np.abs(course).max() / window_ppm) * (1 + np.ptp(course) / window_ppm)
    return agreeing, min(1.0, float(tries) * math.exp(-candidates * divergence))
