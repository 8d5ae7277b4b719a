"""What each feature is taken to be: a compound's name or formula holds for all its ions."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from peaksift.annotation.explanations import adducts_for_mass, whole_ions
from peaksift.annotation.formulas.ranking import CLEAR_PROBABILITY, FormulaCandidate
from peaksift.annotation.ion_groups.chemistry import FRAGMENT
from peaksift.annotation.library.levels import Name
from peaksift.annotation.study_ions import StudyIons
from peaksift.core.formula import BETWEEN_CANDIDATES

FORMULA_LEVEL, MASS_LEVEL = 4, 5


@dataclass(frozen=True)
class Identity:
    """`source` is the row of the ion that gave it. `adduct` is the feature's own, or "".

    `mass` is the compound's as measured, or NaN. An isotope lies `shift_mz` above its lightest ion.
    """

    name: str
    formula: str
    level: int
    source: int
    mass: float
    adduct: str
    shift_mz: float = 0.0


def identify(
    study: StudyIons,
    names: Mapping[int, list[Name]],
    formulas: Mapping[int, list[FormulaCandidate]],
) -> dict[int, Identity]:
    """By row, for the features that are known by more than their mass. The surest source wins."""
    named = [row for row, own in names.items() if own[0].level]
    named.sort(key=lambda row: (names[row][0].level, -names[row][0].match.score))
    clear = {r: own[0] for r, own in formulas.items() if own[0].probability >= CLEAR_PROBABILITY}
    found: dict[int, Identity] = {}
    for row in named:
        assigned = [name for name in names[row] if name.level]
        stated = {name.match.entry.formula for name in assigned} - {""}
        formula = stated.pop() if len(stated) == 1 else ""
        text = BETWEEN_CANDIDATES.join(dict.fromkeys(name.match.name for name in assigned))
        level, mass, adduct = (
            assigned[0].level or MASS_LEVEL,
            assigned[0].mass,
            assigned[0].match.entry.adduct,
        )
        if not formula and row in clear:
            ranked = clear[row]
            if not abs(ranked.explanation.mass - mass) > 0.5:  # both read the ion as one adduct
                formula, mass = ranked.formula, ranked.explanation.mass
                adduct = ranked.explanation.adducts[row].name
        others = [r for r in whole_ions(study, row) if r != row]
        adducts = {r: one.name for r, one in adducts_for_mass(study, others, mass).items()}
        # An ion with a good match of its own keeps it, whatever another ion of the compound says.
        adducts = {r: one for r, one in adducts.items() if not _names_another(names, r, text)}
        _spread(study, Identity(text, formula, level, row, mass, adduct), adducts, found)
    for row, ranked in clear.items():
        adducts = {r: adduct.name for r, adduct in ranked.explanation.adducts.items()}
        identity = Identity(
            "", ranked.formula, FORMULA_LEVEL, row, ranked.explanation.mass, adducts[row]
        )
        _spread(study, identity, adducts, found)
    return found


def _names_another(names: Mapping[int, list[Name]], row: int, name: str) -> bool:
    return row in names and names[row][0].level in (1, 2) and names[row][0].match.name != name


def _spread(
    study: StudyIons, identity: Identity, adducts: dict[int, str], found: dict[int, Identity]
) -> None:
    """Give it to its source and the ions in `adducts`, their isotopes, and in-source fragments."""
    source = identity.source
    if source in found:
        return
    adducts = {source: identity.adduct} | adducts
    if any(study.main_ion[row] for row in adducts):
        pieces = [r for r in study.relatives(source) if study.form[r] == FRAGMENT]
        adducts = {r: "" for r in pieces if not study.heavy[r]} | adducts
    for row, adduct in adducts.items():
        for ion in (row, *study.isotopes(row)):
            shift = float(study.ions.mz[ion] - study.ions.mz[row])
            found.setdefault(ion, replace(identity, adduct=adduct, shift_mz=shift))
