"""Ions that are background in many laboratories, by formula."""

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.formula import ion_mz

_H, _NH4, _NA, _MINUS_H = "[M+H]+", "[M+NH4]+", "[M+Na]+", "[M-H]-"

_POSITIVE = (
    # Cyclic siloxanes of laboratory air
    *((f"C{2 * n}H{6 * n}O{n}Si{n}", ion) for n in range(4, 13) for ion in (_H, _NH4)),
    *((f"C{2 * n - 1}H{6 * n - 4}O{n}Si{n}", _H) for n in range(4, 9)),  # less methane
    # Polyethylene and polypropylene glycols
    *((f"C{2 * n}H{4 * n + 2}O{n + 1}", ion) for n in range(3, 17) for ion in (_H, _NH4, _NA)),
    *((f"C{3 * n}H{6 * n + 2}O{n + 1}", ion) for n in range(3, 13) for ion in (_H, _NH4, _NA)),
    # Phthalic anhydride and its methyl ester, and the dimethyl to dioctyl phthalates
    ("C8H4O3", _H),
    ("C9H6O3", _H),
    *(
        (phthalate, ion)
        for phthalate in ("C10H10O4", "C12H14O4", "C16H22O4", "C24H38O4")
        for ion in (_H, _NA)
    ),
    ("C22H42O4", _H),  # dioctyl adipate
    ("C12H27O4P", _H),  # tributyl phosphate
    ("C18H15OP", _H),  # triphenylphosphine oxide
    ("C10H15NO2S", _H),  # N-butylbenzenesulfonamide
    ("C13H24N2O", _H),  # dicyclohexylurea
    *((amide, _H) for amide in ("C16H33NO", "C18H35NO", "C18H37NO", "C22H43NO")),  # slip agents
    ("C6H15N", _H),  # triethylamine
    ("C8H19N", _H),  # diisopropylethylamine
    ("C5H9NO", _H),  # N-methylpyrrolidone
    *((f"C{2 * n}H{6 * n}O{n}S{n}", ion) for n in (1, 2) for ion in (_H, _NA)),  # DMSO
    ("C4H6N2", _H),  # acetonitrile's dimer
    *((f"C{n}H{n}O{2 * n}Na{n}", _NA) for n in range(1, 11)),  # sodium formate
    # Lock masses: leucine enkephalin, purine, and a phosphazene
    *((formula, _H) for formula in ("C28H37N5O7", "C5H4N4", "C18H18F24N3O6P3")),
)
_NEGATIVE = (
    *(
        (f"C{n}H{2 * n}O2", _MINUS_H) for n in (2, 3, 8, 9, 10, 12, 14, 15, 16, 17, 18)
    ),  # fatty acids
    *((f"C{n}H{2 * n - 2}O2", _MINUS_H) for n in (16, 18)),
    *((f"C{n}H{2 * n - 6}O3S", _MINUS_H) for n in range(16, 20)),  # alkylbenzenesulfonates
    ("C12H26O4S", _MINUS_H),  # dodecyl sulfate
    *((acid, _MINUS_H) for acid in ("HNO3", "H2CO3", "H3PO4", "H2SO4", "CH4O3S", "C3H6O3")),
    *((acid, _MINUS_H) for acid in ("C2HF3O2", "C4H2F6O4", "C4HF6O4Na")),  # trifluoroacetic acid
    ("C2H4O4", _MINUS_H),  # the dimers of formic and acetic acid
    ("C4H8O4", _MINUS_H),
    *((f"C{n + 1}H{n + 2}O{2 * n + 2}Na{n}", _MINUS_H) for n in range(1, 11)),  # sodium formate
    *((f"C{2 * n + 2}H{3 * n + 4}O{2 * n + 2}Na{n}", _MINUS_H) for n in range(1, 7)),  # acetate
    # The lock masses; the phosphazene with formic or trifluoroacetic acid
    *(
        (formula, _MINUS_H)
        for formula in ("C28H37N5O7", "C5H4N4", "C19H20F24N3O8P3", "C20H19F27N3O8P3")
    ),
)


def common_background_mz(polarity: str) -> Floats:
    """Their m/z, rising; those of both polarities for a run that does not state its own."""
    ions = {"positive": _POSITIVE, "negative": _NEGATIVE}.get(polarity, _POSITIVE + _NEGATIVE)
    return np.array(sorted({round(ion_mz(formula, adduct), 7) for formula, adduct in ions}))
