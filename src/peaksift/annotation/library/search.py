"""A feature's spectrum against a library's, by entropy similarity (Li et al. 2021)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from ms_entropy import apply_weight_to_intensity, calculate_entropy_similarity

from peaksift.core.arrays import Flags, Floats, Ints, Singles
from peaksift.core.library import FRAGMENT_TOLERANCE_MZ, SpectralLibrary, fragments

GOOD_SCORE, GOOD_FRAGMENTS = 0.7, 3  # from here on a match can be level 2
WEAK_SCORE = 0.6  # below it, a match was wrong more often than right
LISTED_SCORE, LEAST_FRAGMENTS = 0.5, 2
_LEAST_MATCHED_SHARE = 0.25  # of the feature's spectrum; less cannot reach `LISTED_SCORE`


@dataclass(frozen=True)
class Query:
    """A feature's `fragments`. Records count if their precursor is within `reach_mz` of its m/z.

    `sign` is that of the polarity, or 0.
    """

    mz: float
    reach_mz: float
    sign: int
    peaks: Singles
    tolerance_mz: float = FRAGMENT_TOLERANCE_MZ

    @cached_property
    def weights(self) -> Floats:
        """Each fragment's part in the similarity."""
        return np.asarray(apply_weight_to_intensity(self.peaks))[:, 1]

    def matching(self, mz: np.ndarray) -> Ints:
        """For each of these m/z, the number of the fragment that lies there, or -1."""
        own = self.peaks[:, 0]
        place = np.minimum(np.searchsorted(own, mz - self.tolerance_mz), len(own) - 1)
        return np.where(np.abs(own[place] - mz) <= self.tolerance_mz, place, -1)


@dataclass(frozen=True)
class Hit:
    """A record's similarity, and which of the feature's fragments it has."""

    record: int
    score: float
    matched: Flags


def records_near(library: SpectralLibrary, query: Query, shift_mz: float = 0.0) -> Ints:
    """The records of the feature's polarity whose precursor is its own, or so much heavier."""
    mz = query.mz + shift_mz
    start, stop = library.precursor_mz.searchsorted([mz - query.reach_mz, mz + query.reach_mz])
    return start + np.flatnonzero(library.sign[start:stop] * query.sign >= 0)


def compare(
    library: SpectralLibrary, query: Query, records: Ints, as_decoys: bool = False
) -> Iterator[Hit]:
    """The hits among `records`. A decoy's fragments may also match as losses from its precursor."""
    if not len(records) or len(query.peaks) < LEAST_FRAGMENTS:
        return
    counts = library.offsets[records + 1] - library.offsets[records]
    starts, owner = np.cumsum(counts) - counts, np.repeat(np.arange(len(records)), counts)
    peaks = library.peaks[np.arange(len(owner)) + (library.offsets[records] - starts)[owner]]
    place = query.matching(peaks[:, 0])
    if as_decoys:
        moved = peaks[:, 0] + (query.mz - library.precursor_mz[records])[owner]
        as_loss = np.where(place < 0, query.matching(moved), -1)
        peaks[:, 0], place = np.where(as_loss < 0, peaks[:, 0], moved), np.maximum(place, as_loss)
    matched = np.zeros((len(records), len(query.peaks)), np.bool_)
    matched[owner[place >= 0], place[place >= 0]] = True
    hopeful = matched @ query.weights >= _LEAST_MATCHED_SHARE
    for i in np.flatnonzero(hopeful & (matched.sum(axis=1) >= LEAST_FRAGMENTS)).tolist():
        other = peaks[starts[i] : starts[i] + counts[i]]
        if as_decoys or query.tolerance_mz > FRAGMENT_TOLERANCE_MZ:
            other = fragments(other, query.mz, query.tolerance_mz)
        score = calculate_entropy_similarity(
            query.peaks, other, ms2_tolerance_in_da=query.tolerance_mz, clean_spectra=False
        )
        if score >= LISTED_SCORE:
            yield Hit(int(records[i]), min(float(score), 1.0), matched[i])


def joint(hits: Iterable[Hit]) -> tuple[float, int]:
    """One compound's best score, and the fragments that its records, at all energies, match."""
    scores, matched = zip(*((hit.score, hit.matched) for hit in hits), strict=True)
    return max(scores), int(np.count_nonzero(np.any(matched, axis=0)))


def is_good(score: float, matched: int) -> bool:
    """Whether a match is one for level 2."""
    return score >= GOOD_SCORE and matched >= GOOD_FRAGMENTS


def is_candidate(score: float, matched: int) -> bool:
    """Whether a match gives a name at all: it may fall short in score or in fragments, not both."""
    return score >= GOOD_SCORE or (score >= WEAK_SCORE and matched >= GOOD_FRAGMENTS)
