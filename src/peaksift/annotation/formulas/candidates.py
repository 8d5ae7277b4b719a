"""The formulas that could be each compound's, with the evidence that does not need MS2."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cache

import numpy as np

from peaksift.annotation.explanations import Explanation
from peaksift.annotation.formulas.decomposition import (
    ELEMENT_MASSES,
    ELEMENTS,
    HEAVIEST,
    HEAVY,
    RARER_ATOMS,
    RARER_ATOMS_IF_HEAVY,
    Atoms,
    Decomposer,
    is_molecule,
)
from peaksift.annotation.formulas.prior import log_prior
from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.formula import parse_adduct

_IONS_AT_ONCE = 50


@dataclass(frozen=True)
class FormulaCandidates:
    """A row a formula. `owner` is the number of its ion, and `explanation` of its adducts.

    `atoms` are the neutral molecule's; `ion_atoms` and `potassium` those of the ion.
    """

    owner: Ints
    explanation: Ints
    atoms: Atoms
    ion_atoms: Atoms
    potassium: Floats
    error_ppm: Floats
    log_prior: Floats

    @classmethod
    def joined(cls, parts: Iterable["FormulaCandidates"]) -> "FormulaCandidates":
        """The rows of all parts."""
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*map(np.concatenate, columns))

    def take(self, rows: Ints | Flags) -> "FormulaCandidates":
        """The candidates at `rows`."""
        return FormulaCandidates(*(getattr(self, field.name)[rows] for field in fields(self)))


class CandidateFinder:
    """Lists the formulas for the ions at `rows`, under each of their compounds' explanations."""

    def __init__(self, rows: Ints, mz: Floats, explained: Sequence[Sequence[Explanation]]) -> None:
        self.explanations = [one for some in explained for one in some]
        self._owner = np.repeat(np.arange(len(rows)), [len(some) for some in explained])
        own = [e.adducts[row] for e, row in zip(self.explanations, rows[self._owner], strict=True)]
        self._mass = np.array([one.mass for one in self.explanations])
        self._log_prior = np.array([one.log_prior for one in self.explanations])
        self._molecules = np.array([adduct.molecules for adduct in own], np.int16)
        # How far one ppm of the ion's m/z moves the neutral mass.
        self._ppm = 1e-6 * mz[self._owner] * [adduct.charge for adduct in own] / self._molecules
        self._added = np.array([_added(adduct.name) for adduct in own], np.int16)
        lost = [
            [-min(counts) for counts in zip(*map(_added, names), strict=True)]
            for names in ([a.name for a in one.adducts.values()] for one in self.explanations)
        ]
        self._lost = np.array(lost, np.int16)[:, :-1]
        self.decomposer = Decomposer(max(self._mass.max(), mz.max()))

    def near(
        self, chosen: Ints, bias_ppm: Floats, reach_ppm: Floats
    ) -> Iterator[FormulaCandidates]:
        """The formulas of the `chosen` ions, whose m/z read `bias_ppm` high, give or take.

        They come a few ions at a time, as a heavy one has thousands.
        """
        for start in range(0, len(chosen), _IONS_AT_ONCE):
            own = np.isin(self._owner, chosen[start : start + _IONS_AT_ONCE])
            light, heavy = self._mass < HEAVY, (self._mass >= HEAVY) & (self._mass < HEAVIEST)
            yield FormulaCandidates.joined(
                self._near(np.flatnonzero(own & some), rarer, bias_ppm, reach_ppm)
                for some, rarer in ((light, RARER_ATOMS), (heavy, RARER_ATOMS_IF_HEAVY))
            )

    def _near(
        self, tried: Ints, rarer: Atoms, bias_ppm: Floats, reach_ppm: Floats
    ) -> FormulaCandidates:
        ppm, owner = self._ppm[tried], self._owner[tried]
        hit, atoms = self.decomposer.near(
            self._mass[tried] - ppm * bias_ppm[owner], ppm * reach_ppm[owner], rarer
        )
        possible = is_molecule(atoms)
        which, atoms = tried[hit[possible]], atoms[possible]
        can_lose = (atoms >= self._lost[which]).all(axis=1)
        which, atoms = which[can_lose], atoms[can_lose]
        return FormulaCandidates(
            self._owner[which],
            which,
            atoms,
            atoms * self._molecules[which, None] + self._added[which, :-1],
            self._added[which, -1].astype(np.float64),
            (self._mass[which] - atoms @ ELEMENT_MASSES) / self._ppm[which],
            self._log_prior[which] + log_prior(atoms),
        )


@cache
def _added(adduct: str) -> tuple[int, ...]:
    """The `ELEMENTS` that an adduct adds, and last its potassium."""
    atoms = dict(parse_adduct(adduct).added)
    return tuple(atoms.get(element, 0) for element in (*ELEMENTS, "K"))
