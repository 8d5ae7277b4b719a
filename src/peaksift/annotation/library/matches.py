"""Each feature's matching compounds, over all libraries."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.annotation.library.decoys import Trial, try_decoys
from peaksift.annotation.library.search import Hit, Query, compare, joint, records_near
from peaksift.core.arrays import Singles
from peaksift.core.library import LibraryEntry, SpectralLibrary

_MOST_TRIALS = 2000  # features that are tried against decoys; gives a share to within 2 %


@dataclass(frozen=True)
class Found:
    """A record that matches a feature. `library` is its place among the libraries."""

    library: int
    entry: LibraryEntry
    hit: Hit


@dataclass(frozen=True)
class Match:
    """A compound that matches a feature, with its best record and all its matching `records`.

    `name` is the one that most of them give. `fragments` are the feature's that they match, and
    all that it has.
    """

    name: str
    entry: LibraryEntry
    file: str
    score: float
    fragments: tuple[int, int]
    precursor_mz: float
    is_exact: bool
    spectrum: Singles
    records: list[Found]


@dataclass(frozen=True)
class Search:
    """The matches by row, the best first, and the trials of the features that were compared."""

    matches: dict[int, list[Match]]
    trials: list[Trial]
    compared: int


def search_libraries(libraries: Sequence[SpectralLibrary], queries: Mapping[int, Query]) -> Search:
    """Search for the features at these rows."""
    near = {row: [records_near(one, query) for one in libraries] for row, query in queries.items()}
    rows = [row for row, records in near.items() if any(map(len, records))]
    with_decoys = set(rows[:: max(-(-len(rows) // _MOST_TRIALS), 1)])
    matches, trials = {}, []
    for row in rows:
        query, found, parts = queries[row], [], []
        for place, (library, records) in enumerate(zip(libraries, near[row], strict=True)):
            hits = list(compare(library, query, records))
            found += [Found(place, library.entry(hit.record), hit) for hit in hits]
            if len(records) and row in with_decoys:
                parts.append(try_decoys(library, query, records, hits))
        if parts:
            trials.append(_summed(parts))
        if found:
            matches[row] = [as_match(own, libraries) for own in _by_compound(found)]
    return Search(matches, trials, len(rows))


def _summed(parts: list[Trial]) -> Trial:
    return Trial(
        sum(part.compounds for part in parts),
        [match for part in parts for match in part.matches],
        sum(part.decoys for part in parts),
        [match for part in parts for match in part.decoy_matches],
    )


def _by_compound(found: list[Found]) -> list[list[Found]]:
    """Each record joins the first compound that it is like, and whose stereochemistry it fits."""
    compounds: list[list[Found]] = []
    kinds: list[list[LibraryEntry]] = []
    place_of: dict[tuple[str, ...], int] = {}
    for one in sorted(found, key=lambda one: -one.hit.score):
        entry = one.entry
        key = entry.name, entry.inchikey, entry.inchi, entry.smiles
        if key not in place_of:
            fitting = (i for i, own in enumerate(kinds) if _belongs(entry, own))
            place_of[key] = next(fitting, len(kinds))
            if place_of[key] == len(kinds):
                compounds.append([])
                kinds.append([])
            kinds[place_of[key]].append(entry)
        compounds[place_of[key]].append(one)
    return compounds


def _belongs(entry: LibraryEntry, kinds: list[LibraryEntry]) -> bool:
    """A record without stereochemistry must not tie glucose to galactose."""
    same = [entry.is_same_compound(other) for other in kinds]
    is_kin = [other.structure[0] == entry.structure[0] != "" for other in kinds]
    return any(same) and all(np.array(same)[is_kin])


def as_match(records: list[Found], libraries: Sequence[SpectralLibrary]) -> Match:
    """One compound's match, with the first of its `records` as the source."""
    best, library = records[0], libraries[records[0].library]
    known = (
        next((text for text in texts if text), "")
        for texts in zip(*(r.entry for r in records), strict=True)
    )
    return Match(
        Counter(one.entry.name for one in records).most_common(1)[0][0],
        LibraryEntry(*known),
        library.file,
        best.hit.score,
        (joint(one.hit for one in records)[1], len(best.hit.matched)),
        float(library.precursor_mz[best.hit.record]),
        bool(library.is_exact[best.hit.record]),
        library.spectrum(best.hit.record),
        records,
    )
