"""Molecular formulas and adducts, as text and as masses."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from peaksift.core.errors import InputError

BETWEEN_CANDIDATES = " | "  # joins the names of isomers that cannot be told apart
ELECTRON = 0.00054858
# Of each element's most common isotope, and of the isotopes that standards are labelled with.
MASSES = {
    "H": 1.00782503, "Li": 7.01600344, "B": 11.00930536, "C": 12.0, "N": 14.00307400,
    "O": 15.99491462, "F": 18.99840316, "Na": 22.98976928, "Mg": 23.98504170, "Al": 26.98153853,
    "Si": 27.97692653, "P": 30.97376200, "S": 31.97207117, "Cl": 34.96885268, "K": 38.96370649,
    "Ca": 39.96259086, "Mn": 54.93804391, "Fe": 55.93493633, "Co": 58.93319429, "Ni": 57.93534241,
    "Cu": 62.92959772, "Zn": 63.92914201, "As": 74.92159457, "Se": 79.91652180, "Br": 78.91833760,
    "Sn": 119.90220163, "I": 126.90447190, "Pt": 194.96479170, "Hg": 201.97064340,
    "D": 2.01410178, "[2H]": 2.01410178, "[13C]": 13.00335484, "[15N]": 15.00010890,
    "[18O]": 17.99915961, "[34S]": 33.96786700,
}  # fmt: skip
_ATOM = re.compile(r"(\[\d+[A-Z][a-z]?\]|[A-Z][a-z]?)(\d*)")
_ADDUCT = re.compile(
    r"(\[)?(\d?)(?:M|Cat)((?:[+-]\d*[A-Za-z][A-Za-z0-9]*)*)(?(1)\](\d?[+-]*\d?)|([+-]?))"
)
_ABBREVIATIONS = {
    "FA": "HCOOH", "Hac": "CH3COOH", "HAc": "CH3COOH", "OAc": "CH3COO", "ACN": "CH3CN",
    "MeOH": "CH3OH", "TFA": "CF3COOH", "DMSO": "C2H6OS", "IsoProp": "C3H8O",
}  # fmt: skip


@dataclass(frozen=True)
class IonForm:
    """An ion of `molecules` x M plus the atoms `added`. `charge` has its sign; 0 is not stated."""

    molecules: int
    added: tuple[tuple[str, int], ...]
    charge: int

    def mz(self, mass: float) -> float:
        """The m/z for a neutral mass."""
        whole = self.molecules * mass + atoms_mass(dict(self.added)) - self.charge * ELECTRON
        return whole / max(abs(self.charge), 1)

    def mass(self, mz: float) -> float:
        """The neutral mass for an m/z."""
        return (mz - self.mz(0)) * max(abs(self.charge), 1) / self.molecules


def parse_formula(text: str) -> Counter[str]:
    """The atoms of a formula such as `C6H12O6`, `C5[13C]H7D5O6` or `[C5H14NO]+`."""
    bare = re.sub(r"^\[(.*)\]\d?[+-]+$|^(.*?)[+-]+$", r"\1\2", text.replace(" ", ""))
    if not bare or _ATOM.sub("", bare):
        raise InputError(f"{text!r} is not a molecular formula such as C6H12O6.")
    atoms: Counter[str] = Counter()
    for element, count in _ATOM.findall(bare):
        if element not in MASSES:
            raise InputError(f"The formula {text!r} has an element that is not known: {element}.")
        atoms[element] += int(count or 1)
    return atoms


def hill_order(atoms: Mapping[str, int]) -> str:
    """The formula with carbon first, then hydrogen, then the alphabet; no carbon, the alphabet."""
    first = ("C", "[13C]", "H", "D", "[2H]") if atoms.get("C") or atoms.get("[13C]") else ()
    rest = sorted(set(atoms) - set(first), key=lambda element: element.strip("[]0123456789"))
    counts = ((element, atoms.get(element, 0)) for element in (*first, *rest))
    return "".join(element + (str(n) if n > 1 else "") for element, n in counts if n)


def atoms_mass(atoms: Mapping[str, int]) -> float:
    """The monoisotopic mass."""
    return sum(MASSES[element] * count for element, count in atoms.items())


@lru_cache(maxsize=4096)
def parse_adduct(text: str) -> IonForm:
    """Read `[M+H]+`, `[2M+Na-2H]-`, `[M+2H]2+`, `[M+FA-H]-`, `[M]+*`, or a bare `M+H`."""
    match = _ADDUCT.fullmatch(re.sub(r"[\s*.•]", "", text.replace("\N{MINUS SIGN}", "-")))
    if not match:
        raise InputError(f"{text!r} is not an adduct such as [M+H]+ or [M-H]-.")
    added: Counter[str] = Counter()
    for sign, count, part in re.findall(r"([+-])(\d*)(\w+)", match[3]):
        for element, atoms in parse_formula(_ABBREVIATIONS.get(part, part)).items():
            added[element] += int(sign + (count or "1")) * atoms
    state = match[4] or match[5] or ""
    signs = state.count("+") - state.count("-")
    charge = int(state.strip("+-") or 1) * signs if len(re.findall(r"\d", state)) < 2 else 0
    return IonForm(int(match[2] or 1), tuple(sorted(a for a in added.items() if a[1])), charge)


def ion_mz(formula: str, adduct: str) -> float:
    """The monoisotopic m/z of a neutral formula's ion: `ion_mz("C6H12O6", "[M+Na]+")`."""
    form = parse_adduct(adduct)
    if not form.charge:
        raise InputError(f"The adduct {adduct!r} does not give its charge, as [M+H]+ does.")
    return form.mz(atoms_mass(parse_formula(formula)))
