"""The share of wrong names, estimated with decoy spectra.

A wrong name is nearly always that of a related compound, as an unrelated one seldom has the same
fragments. So the decoys are the library's compounds that differ from the feature by one small
step in formula, with their precursor moved onto the feature's. Each is certainly wrong, and as
like the true compound as an isomer is.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.annotation.library.search import Hit, Query, compare, is_good, joint, records_near
from peaksift.core.arrays import Ints
from peaksift.core.formula import atoms_mass, parse_formula
from peaksift.core.library import SpectralLibrary

_STEPS = [atoms_mass(parse_formula(step)) for step in ("H2", "CH2", "O", "C2H4")]
_MOST_DECOYS = 8  # compounds, for one feature and library; more cost time and add little
_FEWEST_TRIALS = 5  # features with decoys, which stand for those without


@dataclass(frozen=True)
class Trial:
    """One feature's search: how many compounds and decoys were tried, and the matches of each.

    A match is a score with its number of fragments.
    """

    compounds: int
    matches: list[tuple[float, int]]
    decoys: int
    decoy_matches: list[tuple[float, int]]


def try_decoys(library: SpectralLibrary, query: Query, records: Ints, hits: list[Hit]) -> Trial:
    """`records` are those at the feature's precursor, of which `hits` matched."""
    own = np.unique(library.compound[records])
    near = [records_near(library, query, sign * step) for step in _STEPS for sign in (-1, 1)]
    decoys = _others(library, np.concatenate(near), own)
    found = compare(library, query, decoys, as_decoys=True)
    count = len(np.unique(library.compound[decoys]))
    return Trial(len(own), _by_compound(library, hits), count, _by_compound(library, found))


def _others(library: SpectralLibrary, records: Ints, own: Ints) -> Ints:
    """The records of a few compounds that are not among `own`, spread over the library."""
    compounds = np.setdiff1d(library.compound[records], own)
    chosen = compounds[:: max(-(-len(compounds) // _MOST_DECOYS), 1)]
    return records[(library.compound[records, None] == chosen).any(axis=1)]


def _by_compound(library: SpectralLibrary, hits: Iterable[Hit]) -> list[tuple[float, int]]:
    compounds: dict[int, list[Hit]] = {}
    for hit in hits:
        compounds.setdefault(int(library.compound[hit.record]), []).append(hit)
    return [joint(own) for own in compounds.values()]


def wrong_share(trials: Sequence[Trial]) -> float | None:
    """Of the features whose best match `is_good`; None if there are none, or too few decoys.

    A decoy that matches well where no compound does stands for one wrong name. One that beats a
    good match stands for two, as the two could as well have swapped places.
    """
    named, wrong = 0, []
    for trial in trials:
        best = max((match[0] for match in trial.matches if is_good(*match)), default=0)
        named += best > 0
        if trial.decoys:
            winners = sum(is_good(*match) and match[0] > best for match in trial.decoy_matches)
            chance = 1 - (1 - winners / trial.decoys) ** trial.compounds
            wrong.append(chance * (2 if best else 1))
    if not named or len(wrong) < _FEWEST_TRIALS:
        return None
    return round(min(float(np.mean(wrong)) * len(trials) / named, 1.0), 4)
