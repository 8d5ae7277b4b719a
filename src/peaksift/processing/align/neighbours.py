"""The drift of a run that cannot be aligned, from the injections beside it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peaksift.core.alignment import Warp
from peaksift.core.arrays import Floats
from peaksift.core.sequence import injected_beside, peers
from peaksift.processing.align.curve import rising_warp
from peaksift.processing.align.pairs import Landmarks, pick_landmarks, possible_pairs
from peaksift.processing.align.runs import StudyRun

MOST_PEERS = 40  # enough to show how drift changes from one injection to the next
GRID_POINTS = 100  # times at which runs' drifts are compared
# The uncertainty is this many times what nine in ten aligned runs would have been off by.
SAFETY, USUAL_SHARE = 2.0, 0.9
FEWEST_MATCHES = 2  # at different times: one peak alone may be another compound's isomer


@dataclass(frozen=True)
class BorrowedWarp:
    """A warp, and how far either way the run's peaks may lie from where it puts them."""

    warp: Warp
    uncertainty_seconds: float


def borrow_warp(
    run: StudyRun, aligned: Sequence[StudyRun], warps: Mapping[str, Warp], reference: StudyRun
) -> BorrowedWarp:
    """The drift that the `aligned` runs of its batch suggest, moved if its own few peaks agree."""
    if not len(run.times):
        return BorrowedWarp(Warp(run.times, run.times), 0.0)
    others = peers(run.sample, [other.sample for other in aligned])
    others = injected_beside(run.sample, others, MOST_PEERS) or others
    others = sorted(others, key=lambda one: one.name)[:: math.ceil(len(others) / MOST_PEERS)]
    ordered = sorted((one.order, one.name) for one in others if one.order is not None)
    grid = np.linspace(run.times[0], run.times[-1], GRID_POINTS)

    def shifts(names: list[str]) -> Floats:
        return np.array([warps[name].to_aligned(grid) - grid for name in names])

    if run.order is None or not ordered:
        known = shifts([one.name for one in others])
        shift = np.median(known, axis=0)
        misses = known - shift
    else:
        orders, known = np.array([order for order, _ in ordered]), shifts([n for _, n in ordered])
        shift = np.array([np.interp(run.order, orders, at_time) for at_time in known.T])
        misses = _misses_at_distance(orders, known, float(np.abs(orders - run.order).min()))
    landmarks = _aligned_landmarks(reference, warps[reference.name])
    usual_miss = float(np.quantile(np.abs(misses).max(axis=1), USUAL_SHARE))
    uncertainty = max(SAFETY * usual_miss, landmarks.window_seconds / 2)
    guess = BorrowedWarp(rising_warp(run.times, np.interp(run.times, grid, shift)), uncertainty)
    return _moved_to_peaks(guess, run, landmarks)


def _misses_at_distance(orders: Floats, shifts: Floats, distance: float) -> Floats:
    """How much the drift differs between injections that are `distance` apart, or nearest to it."""
    later = np.searchsorted(orders, orders + distance)
    first = np.flatnonzero(later < len(orders))
    return shifts[later[first]] - shifts[first] if len(first) else shifts[-1:] - shifts[:1]


def _aligned_landmarks(run: StudyRun, warp: Warp) -> Landmarks:
    landmarks = pick_landmarks(run.peaks())
    return replace(landmarks, rt=warp.to_aligned(landmarks.rt))


def _moved_to_peaks(guess: BorrowedWarp, run: StudyRun, reference: Landmarks) -> BorrowedWarp:
    """So near to the guess, a few peaks tell what it takes many to tell over the whole run.

    They must be most of those whose m/z the reference has, as ripples also match here and there.
    """
    window = reference.window_seconds
    own = _aligned_landmarks(run, guess.warp)
    pairs = possible_pairs(own, reference, math.inf)
    pairs = pairs.take(np.abs(pairs.error_ppm) <= reference.same_ion_ppm)
    candidates = len(np.unique(pairs.own))
    pairs = pairs.take(np.abs(pairs.shift) <= guess.uncertainty_seconds + window)
    pairs = pairs.take(pairs.share_of_rivals(np.ones(len(pairs))) == 1)
    if not len(pairs):
        return guess
    shift = float(np.median(pairs.shift))
    times = np.sort(pairs.time[np.abs(pairs.shift - shift) <= window / 2])
    compounds = np.count_nonzero(np.diff(times, prepend=-np.inf) > window)
    if compounds < FEWEST_MATCHES or 2 * len(times) <= candidates:
        return guess
    moved = Warp(guess.warp.raw, guess.warp.aligned + shift * (abs(shift) > run.scan_seconds))
    return BorrowedWarp(moved, window / 2)
