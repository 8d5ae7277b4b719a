"""How often a name is wrong, and whether the decoys say so.

python -m benchmarks.library_names LIBRARY.msp

Spectra of a MassBank file are searched as if they were features': against the other labs'
records, and again with the true compound taken out. Records with no InChIKey are left out, as
nobody can say whether they are right.
"""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from peaksift.annotation.ion_groups.ions import describe_ions
from peaksift.annotation.library.decoys import Trial, wrong_share
from peaksift.annotation.library.levels import Libraries, find_names, queries_of
from peaksift.annotation.library.matches import search_libraries
from peaksift.annotation.library.search import is_good
from peaksift.annotation.study_ions import StudyIons
from peaksift.core.library import FRAGMENT_TOLERANCE_MZ, SpectralLibrary
from peaksift.core.spectra import Spectrum
from peaksift.io.spectral_libraries.index import read_library

SPECTRA_PER_COMPOUND = 6


@dataclass(frozen=True)
class Outcome:
    """One spectrum's search. `level` is 0 for no name; the flags say what was the true compound."""

    level: int
    name_is_right: bool
    has_good_match: bool
    best_is_right: bool
    trials: list[Trial]


def lone_ions(
    mz: Sequence[float],
    spectra: Sequence[np.ndarray],
    rt: Sequence[float] | None = None,
    polarity: str = "positive",
) -> StudyIons:
    """Features that stand alone, each with its spectrum as rows of m/z and intensity."""
    count = len(mz)
    times = np.arange(count, dtype=float) if rt is None else np.array(rt, float)
    ids, true = [f"F{row}" for row in range(count)], np.ones(count, np.bool_)
    own = [Spectrum(p[:, 0].astype(float), p[:, 1].astype(np.float32)) for p in spectra]
    return StudyIons(
        ids,
        describe_ions(np.array(mz, float), times, np.ones((count, 1))),
        [polarity] * count,
        ids,
        [""] * count,
        true,
        np.zeros(count, np.int64),
        true,
        dict(enumerate(own)),
        np.full(count, np.nan),
        FRAGMENT_TOLERANCE_MZ,
    )


def search_each(library: SpectralLibrary, *, true_in: bool, most: int) -> list[Outcome]:
    """With `true_in`, only the spectra of compounds that another lab measured too."""
    entries = [library.entry(number) for number in range(len(library))]
    labs = np.array([entry.record.split("-")[1] for entry in entries])
    skeletons = np.array([entry.inchikey[:14] for entry in entries])
    random, outcomes = np.random.default_rng(0), []
    for skeleton in sorted(set(skeletons.tolist()) - {""}):
        is_own = skeletons == skeleton
        for record in random.permutation(np.flatnonzero(is_own))[:most].tolist():
            mz, hidden = library.precursor_mz[record], labs == labs[record]
            hidden |= (skeletons == "") | (is_own & (not true_in))
            if true_in and not (is_own & ~hidden & (abs(library.precursor_mz - mz) < 0.01)).any():
                continue
            rest = replace(library, sign=np.where(hidden, -library.sign, library.sign))
            outcomes.append(_search(rest, lone_ions([mz], [library.spectrum(record)]), is_own))
    return outcomes


def _search(library: SpectralLibrary, ions: StudyIons, is_own: np.ndarray) -> Outcome:
    names = find_names(ions, Libraries([library], [], None), {})[0].get(0, [])
    search = search_libraries([library], queries_of(ions, {}))
    given = [name for name in names if name.level]
    good = [m for m in search.matches.get(0, []) if is_good(m.score, m.fragments[0])]
    right = [
        [is_own[match.records[0].hit.record] for match in matches]
        for matches in ([name.match for name in given], good[:1])
    ]
    level = given[0].level or 0 if given else 0
    return Outcome(level, any(right[0]), bool(good), any(right[1]), search.trials)


def wrong_matches(outcomes: list[Outcome]) -> tuple[int, int, float]:
    """How many have a good match, how many of those are wrong, and how many by the decoys."""
    good = [one for one in outcomes if one.has_good_match]
    share = wrong_share([trial for one in outcomes for trial in one.trials]) or 0
    return len(good), sum(not one.best_is_right for one in good), share * len(good)


def main() -> None:
    """Print the names' levels, and the true and estimated numbers of wrong matches."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path)
    library = read_library(parser.parse_args().library)[0]
    for true_in in (True, False):
        outcomes = search_each(library, true_in=true_in, most=SPECTRA_PER_COMPOUND)
        print(f"True compound {'in' if true_in else 'out'}: {len(outcomes)} spectra")
        for level in (2, 3):
            named = [one for one in outcomes if one.level == level]
            print(f"  level {level}: {len(named)}, right {sum(o.name_is_right for o in named)}")
        print("  good matches {}, wrong {}, by decoys {:.1f}".format(*wrong_matches(outcomes)))


if __name__ == "__main__":
    main()
