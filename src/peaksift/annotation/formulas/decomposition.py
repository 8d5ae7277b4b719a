"""Every formula near a mass."""

from itertools import product

import numpy as np
from numpy.typing import NDArray

from peaksift.annotation.ion_groups.pairs import within
from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.formula import MASSES, hill_order

ELEMENTS = ("C", "H", "N", "O", "P", "S", "F", "Cl", "Br", "I")
C, H, N, OX, P, S, F, CL, BR, IO = range(len(ELEMENTS))
ELEMENT_MASSES = np.array([MASSES[element] for element in ELEMENTS])
HEAVIEST = 1000.0  # beyond it, no formula stands clear at any accuracy
_MOST_NITROGEN, _MOST_OXYGEN = 10, 26
_BONDS_BEYOND_TWO = np.array([2, -1, 1, 0, 1, 0, -1, -1, -1, -1])
_QUERIES_AT_ONCE = 200_000  # bounds the memory

Atoms = NDArray[np.int16]  # formulas x ELEMENTS


def _rarer_atoms() -> Atoms:
    """The combinations of P, S and halogens that are tried: those of nearly all known compounds."""
    halogens = [(f, cl, 0, 0) for f in (0, 1, 2, 3, 4, 6) for cl in range(4) if f < 4 or cl < 3]
    halogens += [(0, 0, 1, 0), (0, 0, 2, 0), (0, 1, 1, 0), (1, 0, 1, 0), (0, 0, 0, 1)]
    rows = [(0, s, *one) for s in (0, 1) for one in halogens]
    rows += [(p, s, 0, 0, 0, 0) for p, s in product(range(4), range(5)) if p + s < 5]
    rows += [(p, s, 0, cl, 0, 0) for p, s in ((1, 0), (1, 1), (1, 2), (0, 2)) for cl in (1, 2, 3)]
    rows += [(0, s, f, 0, 0, 0) for s in (0, 1) for f in (5, *range(7, 20, 2))]
    rows += [(0, 2, 3, 0, 0, 0), (1, 0, 1, 0, 0, 0)]
    rows += [(0, 0, 0, cl, 0, 0) for cl in (4, 5, 6)]
    rows += [(0, 0, 0, 0, n, 0) for n in (3, 4)] + [(0, 0, 0, 0, 0, n) for n in (2, 3, 4)]
    return np.pad(np.unique(np.array(rows, np.int16), axis=0), ((0, 0), (P, 0)))


RARER_ATOMS = _rarer_atoms()
# Heavier molecules have so many possible formulas that only the commoner elements are tried.
# Of HMDB's formulas above this mass, that leaves out 1 %.
HEAVY = 600.0
_IS_PLAIN = ~RARER_ATOMS[:, F:].any(axis=1) & (RARER_ATOMS[:, S] <= 2)
_HAS_ONE_OR_TWO_CL = np.isin(RARER_ATOMS[:, CL], (1, 2)) & (
    RARER_ATOMS.sum(axis=1) == RARER_ATOMS[:, CL]
)
RARER_ATOMS_IF_HEAVY = RARER_ATOMS[_IS_PLAIN | _HAS_ONE_OR_TWO_CL]


class Decomposer:
    """Looks up the CHNO part in a table, for each combination of the rarer elements."""

    def __init__(self, heaviest: float) -> None:
        heaviest = min(heaviest, HEAVIEST) + 1
        shape = int(heaviest / 12) + 1, _MOST_NITROGEN + 1, _MOST_OXYGEN + 1
        c, n, o = np.indices(shape).reshape(3, -1)
        skeleton = c * MASSES["C"] + n * MASSES["N"] + o * MASSES["O"]
        # The spare hydrogens are those of phosphorus, and of an ion's proton.
        most = np.minimum(2 * c + n + 6, (heaviest - skeleton) // MASSES["H"]).astype(np.int64)
        counts = np.maximum(most + 1, 0)
        owner = np.repeat(np.arange(len(c)), counts)
        h = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
        mass = skeleton[owner] + h * MASSES["H"]
        order = np.argsort(mass)
        owner = owner[order]
        self._mass = mass[order]
        self._atoms = np.column_stack([c[owner], h[order], n[owner], o[owner]]).astype(np.int16)

    def near(self, masses: Floats, reach: Floats, rarer: Atoms = RARER_ATOMS) -> tuple[Ints, Atoms]:
        """For each formula within `reach` of one of `masses`: which one, and its atoms."""
        owners, found = [np.empty(0, np.int64)], [np.empty((0, len(ELEMENTS)), np.int16)]
        order = np.argsort(masses, kind="stable")  # sorted queries are looked up much faster
        step = _QUERIES_AT_ONCE // len(rarer)
        for start in range(0, len(order), step):
            rows = order[start : start + step]
            rest = masses[rows] - (rarer @ ELEMENT_MASSES)[:, None]
            kind, query = np.nonzero(rest > -reach[rows])
            hit, place = within(self._mass, rest[kind, query], reach[rows][query])
            atoms = rarer[kind[hit]]
            atoms[:, :P] = self._atoms[place]
            owners.append(rows[query[hit]])
            found.append(atoms)
        return np.concatenate(owners), np.concatenate(found)


def unsaturation(atoms: Atoms) -> Floats:
    """The number of rings and double bonds, with each element at its lowest valence."""
    return 1 + (atoms @ _BONDS_BEYOND_TWO) / 2


def is_molecule(atoms: Atoms) -> Flags:
    """Whether the valences allow a neutral molecule with no unpaired electron.

    One without carbon must be an acid of phosphorus or sulfur.
    """
    rings = unsaturation(atoms)
    is_acid = (atoms[:, P] + atoms[:, S] > 0) & (atoms[:, OX] >= 3)
    return (rings >= 0) & (rings % 1 == 0) & (atoms[:, H] > 0) & ((atoms[:, C] > 0) | is_acid)


def formula_text(atoms: Atoms) -> str:
    """One formula in Hill order."""
    return hill_order({e: n for e, n in zip(ELEMENTS, atoms.tolist(), strict=True) if n})
