"""The isotopes and adducts that are looked for.

A `prior` is the rough share of ions that have such a partner in a table. Only its order of
magnitude matters, as the evidence for a true pair spans several.
"""

from dataclasses import dataclass

from peaksift.core.arrays import Floats
from peaksift.core.mass import CARBON_13_SHIFT

PROTON = 1.007276

_H, _C, _N, _O, _S = 1.007825, 12.0, 14.003074, 15.994915, 31.972071
_NA, _K, _CL, _F = 22.989770, 38.963707, 34.968853, 18.998403
_ELECTRON = _H - PROTON
_WATER, _AMMONIA, _CO2 = 2 * _H + _O, _N + 3 * _H, _C + 2 * _O
_FORMIC_ACID, _ACETIC_ACID = _CO2 + 2 * _H, 2 * _C + 4 * _H + 2 * _O
_ACETONITRILE, _METHANOL = 2 * _C + 3 * _H + _N, _C + 4 * _H + _O
_TFA, _SO3 = 2 * _C + _H + 3 * _F + 2 * _O, _S + 3 * _O
_HEXOSE, _GLUCURONIDE = 6 * _C + 10 * _H + 5 * _O, 6 * _C + 8 * _H + 6 * _O
_NA_FOR_H, _K_FOR_H = _NA - _H, _K - _H


@dataclass(frozen=True)
class Isotope:
    """One step up an isotope pattern.

    The heavier ion has `least` to `most` of the lighter one's area; if `per_dalton`, for each
    dalton of its mass. A blend of isotopes that the instrument does not resolve lies anywhere
    within `spread` of `shift`, and is named by its whole number of daltons.
    """

    name: str
    shift: float
    prior: float
    least: float
    most: float
    per_dalton: bool = False
    spread: float = 0.0


# 13C is 1.08 % of carbon, so an ion of pure carbon would reach 0.0009 a dalton.
CARBON = Isotope("13C", CARBON_13_SHIFT, 0.5, 0.00006, 0.00095, per_dalton=True)
ISOTOPES = (
    CARBON,
    Isotope("15N", 0.997035, 0.05, 0.002, 0.04),
    Isotope("2H", 1.006277, 0.005, 0.0005, 0.015),
    Isotope("33S", 0.999388, 0.003, 0.003, 0.03),
    Isotope("29Si", 0.999568, 0.001, 0.0001, 0.0008, per_dalton=True),
    Isotope("18O", 2.004245, 0.03, 0.001, 0.05),
    Isotope("34S", 1.995796, 0.04, 0.02, 0.14),
    Isotope("37Cl", 1.997050, 0.04, 0.13, 0.7),
    Isotope("37Cl", 1.997050, 0.001, 0.7, 2.0),  # three or more chlorines
    Isotope("81Br", 1.997953, 0.008, 0.45, 3.0),
    Isotope("41K", 1.998119, 0.01, 0.04, 0.16),
    Isotope("30Si", 1.996844, 0.001, 0.0001, 0.0005, per_dalton=True),
    Isotope("", 1.0005, 0.01, 0.00006, 0.00095, per_dalton=True, spread=0.0035),
    Isotope("", 2.0015, 0.015, 0.003, 0.7, spread=0.0055),
)
CHARGES = {1: 1.0, 2: 0.03, 3: 0.01, 4: 0.005}  # and how common each is
FRAGMENT = "in-source fragment"


@dataclass(frozen=True)
class Adduct:
    """An ion of `molecules` x M + `added` daltons.

    One with a `base_prior` can be the ion from which a compound's others are sought.
    """

    name: str
    added: float
    prior: float
    base_prior: float = 0.0
    charge: int = 1
    molecules: int = 1

    @property
    def is_loss(self) -> bool:
        """Whether a part of the molecule has broken off."""
        return self.added < -self.charge * _H

    def mz(self, mass: Floats) -> Floats:
        """The m/z for a neutral mass."""
        return (self.molecules * mass + self.added) / self.charge

    def mass(self, mz: Floats) -> Floats:
        """The neutral mass for an m/z."""
        return (mz * self.charge - self.added) / self.molecules


ADDUCTS = {
    "positive": (
        Adduct("[M+H]+", PROTON, 0.3, base_prior=1.0),
        Adduct("[M+Na]+", PROTON + _NA_FOR_H, 0.2, base_prior=0.05),
        Adduct("[M+NH4]+", PROTON + _AMMONIA, 0.08, base_prior=0.05),
        Adduct("[M+K]+", PROTON + _K_FOR_H, 0.06),
        Adduct("[M+H-H2O]+", PROTON - _WATER, 0.1),
        Adduct("[M+H-NH3]+", PROTON - _AMMONIA, 0.04),
        # Without these, an amino acid would seem the ammonium adduct of its own fragment.
        Adduct("[M+H-NH3-H2O]+", PROTON - _AMMONIA - _WATER, 0.04),
        Adduct("[M+H-NH3-HCOOH]+", PROTON - _AMMONIA - _FORMIC_ACID, 0.01),
        Adduct("[M+H-NH3-CO2]+", PROTON - _AMMONIA - _CO2, 0.005),
        Adduct("[M+H-2H2O]+", PROTON - 2 * _WATER, 0.01),
        Adduct("[M+H-HCOOH]+", PROTON - _FORMIC_ACID, 0.01),
        Adduct("[M+H-CO2]+", PROTON - _CO2, 0.005),
        Adduct("[M+H-C6H10O5]+", PROTON - _HEXOSE, 0.002),
        Adduct("[M+H-C6H8O6]+", PROTON - _GLUCURONIDE, 0.002),
        Adduct("[M+2Na-H]+", PROTON + 2 * _NA_FOR_H, 0.01),
        Adduct("[M+H+HCOONa]+", PROTON + _FORMIC_ACID + _NA_FOR_H, 0.002),
        Adduct("[M+Na+HCOONa]+", PROTON + _FORMIC_ACID + 2 * _NA_FOR_H, 0.003),
        Adduct("[M+H+CH3CN]+", PROTON + _ACETONITRILE, 0.01),
        Adduct("[M+Na+CH3CN]+", PROTON + _ACETONITRILE + _NA_FOR_H, 0.005),
        Adduct("[M+H+CH3OH]+", PROTON + _METHANOL, 0.005),
        Adduct("[M+2H]2+", 2 * PROTON, 0.03, base_prior=0.01, charge=2),
        Adduct("[M+H+Na]2+", 2 * PROTON + _NA_FOR_H, 0.004, charge=2),
        Adduct("[M+H+K]2+", 2 * PROTON + _K_FOR_H, 0.002, charge=2),
        Adduct("[M+2Na]2+", 2 * PROTON + 2 * _NA_FOR_H, 0.002, charge=2),
        Adduct("[M+3H]3+", 3 * PROTON, 0.1, base_prior=0.01, charge=3),
        Adduct("[M+2H+Na]3+", 3 * PROTON + _NA_FOR_H, 0.01, charge=3),
        Adduct("[M+4H]4+", 4 * PROTON, 0.1, charge=4),
        Adduct("[2M+H]+", PROTON, 0.03, molecules=2),
        Adduct("[2M+Na]+", PROTON + _NA_FOR_H, 0.02, molecules=2),
        Adduct("[2M+NH4]+", PROTON + _AMMONIA, 0.005, molecules=2),
        Adduct("[2M+K]+", PROTON + _K_FOR_H, 0.003, molecules=2),
    ),
    "negative": (
        Adduct("[M-H]-", -PROTON, 0.3, base_prior=1.0),
        Adduct("[M+HCOO]-", -PROTON + _FORMIC_ACID, 0.1, base_prior=0.05),
        Adduct("[M+Cl]-", _CL + _ELECTRON, 0.08, base_prior=0.02),
        Adduct("[M+CH3COO]-", -PROTON + _ACETIC_ACID, 0.03),
        Adduct("[M+CF3COO]-", -PROTON + _TFA, 0.003),
        Adduct("[M+Na-2H]-", -PROTON + _NA_FOR_H, 0.05),
        Adduct("[M+K-2H]-", -PROTON + _K_FOR_H, 0.01),
        Adduct("[M-H+HCOONa]-", -PROTON + _FORMIC_ACID + _NA_FOR_H, 0.02),
        Adduct("[M-H+NaCl]-", -PROTON + _NA + _CL, 0.005),
        Adduct("[M-H-H2O]-", -PROTON - _WATER, 0.08),
        Adduct("[M-H-CO2]-", -PROTON - _CO2, 0.04),
        Adduct("[M-H-H2O-CO2]-", -PROTON - _WATER - _CO2, 0.005),
        Adduct("[M-H-NH3]-", -PROTON - _AMMONIA, 0.005),
        Adduct("[M-H-SO3]-", -PROTON - _SO3, 0.005),
        Adduct("[M-H-C6H10O5]-", -PROTON - _HEXOSE, 0.002),
        Adduct("[M-H-C6H8O6]-", -PROTON - _GLUCURONIDE, 0.002),
        Adduct("[M-2H]2-", -2 * PROTON, 0.03, base_prior=0.01, charge=2),
        Adduct("[M-3H]3-", -3 * PROTON, 0.1, base_prior=0.01, charge=3),
        Adduct("[M-4H]4-", -4 * PROTON, 0.1, charge=4),
        Adduct("[2M-H]-", -PROTON, 0.04, molecules=2),
        Adduct("[2M+Na-2H]-", -PROTON + _NA_FOR_H, 0.015, molecules=2),
        Adduct("[2M+HCOO]-", -PROTON + _FORMIC_ACID, 0.005, molecules=2),
        Adduct("[3M-H]-", -PROTON, 0.003, molecules=3),
    ),
}
LOSSES = frozenset(adduct.name for some in ADDUCTS.values() for adduct in some if adduct.is_loss)
