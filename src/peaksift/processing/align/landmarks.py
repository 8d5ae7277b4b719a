"""Alignment by intense, unambiguous peaks that a run shares with the reference."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from peaksift.core.robust import spread
from peaksift.processing.align.curve import MAX_SHIFT_SHARE, Drift, fit_drift
from peaksift.processing.align.pairs import LandmarkPairs, Landmarks, pick_landmarks, possible_pairs
from peaksift.processing.align.runs import StudyRun
from peaksift.processing.align.vote import TIME_BINS, vote_on_drift

PHRASE = "by a robust monotone fit through shared landmark peaks"

# A run is aligned if it has so many matches beyond twice those that chance gives its decoy.
MIN_LANDMARKS, _OVER_CHANCE = 5, 2
_TOLERANCE_SIGMAS = 4  # robust standard deviations of the matches' m/z errors
_MIN_TOLERANCE_PPM = 2.0  # a few matches can agree better than the instrument measures
_WINDOW_SCANS = 2  # each of two apexes may be a scan off
_STEEP_DRIFT = 0.1  # seconds a second; the window holds what that moves in one bin of the vote


def aligner(reference: StudyRun) -> Callable[[StudyRun], Drift | None]:
    """A function that gives a run's drift from `reference`, or None if too little is shared."""
    landmarks = pick_landmarks(reference.peaks())
    return lambda run: _Matcher.of(run, reference, landmarks).drift(pick_landmarks(run.peaks()))


@dataclass(frozen=True)
class _Matcher:
    """Matches landmarks to the reference's, within `window_seconds` of a course of drift."""

    reference: Landmarks
    start: float
    stop: float
    scan_seconds: float
    window_seconds: float

    @classmethod
    def of(cls, run: StudyRun, reference: StudyRun, landmarks: Landmarks) -> "_Matcher":
        scan_seconds = max(run.scan_seconds, reference.scan_seconds)
        window = max(
            landmarks.window_seconds,
            _WINDOW_SCANS * scan_seconds,
            _STEEP_DRIFT * reference.seconds / TIME_BINS,
        )
        start, stop = float(reference.times[0]), float(reference.times[-1])
        return cls(landmarks, start, stop, scan_seconds, window)

    def drift(self, landmarks: Landmarks) -> Drift | None:
        pairs, matches = self._search(landmarks)
        _, by_chance = self._search(self._decoy(landmarks))
        if len(matches) < MIN_LANDMARKS + _OVER_CHANCE * len(by_chance):
            return None
        better = self._near(pairs, self._fit(matches))
        matches = better if len(better) >= MIN_LANDMARKS else matches
        drift = self._fit(matches)
        facts = {
            "landmarks": len(matches),
            "mz_tolerance_ppm": _tolerance_ppm(matches),
            "rt_tolerance_seconds": self.window_seconds,
            "residual_seconds": float(np.median(np.abs(matches.shift - drift.at(matches.time)))),
        }
        return replace(drift, facts=facts)

    def _search(self, landmarks: Landmarks) -> tuple[LandmarkPairs, LandmarkPairs]:
        """All possible pairs, and those along the drift that they vote for."""
        max_shift = MAX_SHIFT_SHARE * (self.stop - self.start)
        pairs = possible_pairs(landmarks, self.reference, max_shift)
        if not len(pairs):
            return pairs, pairs
        course = vote_on_drift(pairs, self.start, self.stop, self.window_seconds)
        return pairs, self._near(pairs, course)

    def _decoy(self, landmarks: Landmarks) -> Landmarks:
        """The landmarks turned half way round the run, where only chance can match them."""
        length = self.stop - self.start
        turned = self.start + (landmarks.rt - self.start + length / 2) % length
        return replace(landmarks, rt=turned)

    def _near(self, pairs: LandmarkPairs, course: Drift) -> LandmarkPairs:
        """The pairs along `course` that agree in m/z and have no rival there."""
        near = pairs.take(np.abs(pairs.shift - course.at(pairs.time)) <= self.window_seconds)
        if not len(near):
            return near
        near = near.take(np.abs(near.error_ppm - np.median(near.error_ppm)) <= _tolerance_ppm(near))
        return near.take(near.share_of_rivals(np.ones(len(near))) == 1)

    def _fit(self, matches: LandmarkPairs) -> Drift:
        return fit_drift(matches.time, matches.shift, self.window_seconds, self.scan_seconds)


def _tolerance_ppm(pairs: LandmarkPairs) -> float:
    """How far a true pair's m/z error may lie from the run's own offset."""
    scatter = spread(pairs.error_ppm - np.median(pairs.error_ppm))
    return max(_TOLERANCE_SIGMAS * scatter, _MIN_TOLERANCE_PPM)
