"""Random molecular formulas, and the isotopes and adducts that they give."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.formula import atoms_mass, parse_formula
from peaksift.tools.simulate.design import Instrument

PROTON = 1.007276
_SYMBOLS = ("C", "H", "N", "O", "S", "Cl")
_ELEMENTS = np.array([12.0, 1.007825, 14.003074, 15.994915, 31.972071, 34.968853])
_ISOTOPES = {
    "": 0.0,
    "13C": 1.003355,
    "15N": 0.997035,
    "13C2": 2.006710,
    "34S": 1.995796,
    "37Cl": 1.997050,
    "13C3": 3.010065,
    "13C 37Cl": 3.000405,
}
# Name: mass added, charge, share of compounds. The first is every compound's main ion.
_ADDUCTS = {
    "positive": {
        "[M+H]+": (PROTON, 1, 1.0),
        "[M+Na]+": (22.989221, 1, 0.3),
        "[M+NH4]+": (18.033826, 1, 0.12),
        "[M+K]+": (38.963158, 1, 0.08),
        "[M+H-H2O]+": (PROTON - 18.010565, 1, 0.12),
        "[M+2H]2+": (2 * PROTON, 2, 0.15),
    },
    "negative": {
        "[M-H]-": (-PROTON, 1, 1.0),
        "[M+HCOO]-": (44.998203, 1, 0.25),
        "[M+Cl]-": (34.969401, 1, 0.12),
        "[M-H-H2O]-": (-PROTON - 18.010565, 1, 0.12),
        "[M-2H]2-": (-2 * PROTON, 2, 0.15),
    },
}
_LIGHTEST_TWICE_CHARGED = 400.0
# Closer than this many resolved distances, mass error would often join two ions' centroids.
CLEAR_DISTANCE = 1.5


@dataclass(frozen=True)
class IonSpecies:
    """Compounds x species: m/z, and height relative to the main ion (0 if it does not occur)."""

    names: tuple[str, ...]
    charge: Ints
    mz: Floats
    share: Floats


def draw_patterns(
    random: np.random.Generator,
    count: int,
    polarity: str,
    instrument: Instrument,
    formulas: Sequence[str] = (),
) -> IonSpecies:
    """The ions of `count` compounds, as far as the instrument tells them apart.

    The compounds are random, unless their `formulas` are given.
    """
    if parsed := [parse_formula(formula) for formula in formulas]:
        atoms = np.array([[one[symbol] for symbol in _SYMBOLS] for one in parsed], np.float64)
        mass = np.array([atoms_mass(one) for one in parsed])
    else:
        atoms = _formulas(random, count)
        mass = atoms @ _ELEMENTS
    added, charge, frequency = np.array(list(_ADDUCTS[polarity].values())).T
    strength = 10 ** random.uniform(-1.7, -0.1, (count, len(added)))
    strength *= random.random(strength.shape) < frequency
    strength *= (charge == 1) | (mass[:, None] > _LIGHTEST_TWICE_CHARGED)
    strength[:, 0] = 1
    shifts = np.array(list(_ISOTOPES.values()))
    mz = (mass[:, None, None] + added[:, None] + shifts) / charge[:, None]
    share = strength[:, :, None] * _isotope_shares(atoms)[:, None, :]
    _join_unresolved(mz, share, instrument)
    names = tuple(f"{adduct} {kind}".strip() for adduct in _ADDUCTS[polarity] for kind in _ISOTOPES)
    charges = np.repeat(charge, len(shifts)).astype(np.int64)
    return IonSpecies(names, charges, mz.reshape(count, -1), share.reshape(count, -1))


def _formulas(random: np.random.Generator, count: int) -> Floats:
    mass = 90 + 780 * random.beta(1.4, 2.8, count)
    carbon = np.round(mass * random.uniform(0.42, 0.72, count) / 12)
    hydrogen = np.round(carbon * random.uniform(0.9, 2.0, count))
    nitrogen = random.poisson(np.minimum(mass / 150, 2))
    sulfur, chlorine = random.random((2, count)) < [[0.1], [0.04]]
    atoms = np.column_stack([carbon, hydrogen, nitrogen, np.zeros(count), sulfur, chlorine])
    atoms[:, 3] = np.maximum(np.round((mass - atoms @ _ELEMENTS) / 16), 1)
    return atoms


def _isotope_shares(atoms: Floats) -> Floats:
    carbon, _, nitrogen, _, sulfur, chlorine = atoms.T
    heavy = 0.010816
    one = carbon * heavy
    two = one * (carbon - 1) * heavy / 2
    three = two * (carbon - 2) * heavy / 3
    others = [nitrogen * 0.003653, two, sulfur * 0.04474, chlorine * 0.32, three]
    return np.column_stack([np.ones(len(atoms)), one, *others, one * chlorine * 0.32])


def _join_unresolved(mz: Floats, share: Floats, instrument: Instrument) -> None:
    """Add each isotopologue to the first that it cannot be told from, at their weighted m/z."""
    limit = CLEAR_DISTANCE * instrument.resolved_mz(mz[..., 0])
    for late in range(1, mz.shape[-1]):
        for early in range(late):
            gap = mz[..., late] - mz[..., early]
            joins = (np.abs(gap) < limit) & (share[..., early] > 0)
            moved = share[..., late] * joins
            share[..., early] += moved
            share[..., late] -= moved
            mz[..., early] += gap * moved / np.where(joins, share[..., early], 1)
