"""Names and formulas for a study: the columns of `features.csv`, and `annotations.csv`."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from peaksift.annotation.formulas.ranking import FormulaCandidate, Formulas, find_formulas
from peaksift.annotation.identities import FORMULA_LEVEL, MASS_LEVEL, Identity, identify
from peaksift.annotation.ion_groups.chemistry import FRAGMENT
from peaksift.annotation.ion_groups.columns import Column
from peaksift.annotation.library.levels import Libraries, Name, find_names
from peaksift.annotation.study_ions import StudyIons
from peaksift.core.errors import InputError
from peaksift.core.formula import parse_adduct
from peaksift.core.spectra import MatchedSpectra

CANDIDATE_COLUMNS = (
    *("feature", "kind", "rank", "name", "formula", "adduct", "level", "score"),
    *("matched_fragments", "probability", "error_ppm", "rt_error", "inchikey", "smiles"),
    *("library", "record", "evidence"),
)


@dataclass(frozen=True)
class Annotations:
    """New and revised `columns` of the features, and the rows of `annotations.csv`."""

    columns: dict[str, Column]
    candidates: list[dict[str, Any]]
    matched: MatchedSpectra
    facts: dict[str, Any]


def annotate(study: StudyIons, libraries: Libraries) -> Annotations:
    """Rank formulas, search the libraries, and give each feature the surest result."""
    if not np.isfinite(study.ions.mz + study.ions.rt).any() and len(study):
        return Annotations({}, [], _matched(study, {}), {})
    formulas = find_formulas(study) if len(study) else Formulas({}, {})
    names: dict[int, list[Name]] = {}
    facts: dict[str, Any] = {}
    if len(study) and (libraries.others or libraries.standards):
        names, facts = find_names(study, libraries, formulas.mass_errors)
    found = identify(study, names, formulas.candidates)
    names = {row: _unless_overruled(own, row, found) for row, own in names.items()}
    candidates = []
    for row in sorted({*names, *formulas.candidates}):
        rows = [*_name_rows(names.get(row, []))]
        rows += _formula_rows(row, formulas.candidates.get(row, []), found.get(row))
        candidates += [{"feature": study.features[row]} | one for one in rows]
    facts["mass_error_ppm"] = {
        polarity: {"offset": round(error.offset_ppm, 2), "scatter": round(error.sigma_ppm, 2)}
        for polarity, error in formulas.mass_errors.items()
    }
    levels = Counter(one.level for row, one in found.items() if one.source == row)
    facts["levels"] = {str(level): levels[level] for level in sorted(levels)}
    columns = _columns(study, found, names)
    return Annotations(columns, candidates, _matched(study, names), facts)


def _unless_overruled(names: list[Name], row: int, found: Mapping[int, Identity]) -> list[Name]:
    """A feature's own names lose their level where a surer ion of its compound names it."""
    if not names[0].level or found[row].source == row or found[row].name == names[0].match.name:
        return names
    return [name.withdrawn("another ion of this compound has a surer name") for name in names]


def _columns(
    study: StudyIons, found: Mapping[int, Identity], names: Mapping[int, list[Name]]
) -> dict[str, Column]:
    count, ion, mass = len(study), list(study.ion), study.neutral_mass.copy()
    charge = np.where(study.charge > 0, study.charge, np.nan)
    formula, annotation = [""] * count, [""] * count
    score, level = np.full(count, np.nan), np.full(count, float(MASS_LEVEL))
    for row, one in found.items():
        formula[row], annotation[row], level[row] = one.formula, one.name, one.level
        if one.name:
            own = row if row in names and names[row][0].level else one.source
            score[row] = round(names[own][0].match.score, 4)
        is_read = "?" not in study.form[row] and study.form[row] not in ("", FRAGMENT)
        if math.isnan(one.mass) or (one.level == 3 and (is_read or study.form[row] == FRAGMENT)):
            continue  # a mere candidate does not overrule the adducts
        if not abs(mass[row] - one.mass) < 0.5:
            mass[row] = one.mass
        if one.adduct and np.isnan(charge[row]):
            charge[row] = _charge(one.adduct)
        if ion[row]:
            form = one.adduct if one.adduct and (is_read or one.level < 3) else study.form[row]
            ion[row] = f"{form} {_heavy_atoms(study.heavy[row], one, charge[row])}".strip()
    return {
        "ion": ion,
        "charge": charge,
        "neutral_mass": mass,
        "formula": formula,
        "annotation": annotation,
        "annotation_score": score,
        "annotation_level": level,
    }


def _heavy_atoms(heavy: str, identity: Identity, charge: float) -> str:
    """34S, 37Cl and 81Br lie so close that one is often taken for another, which the ion lacks."""
    present = re.findall("[A-Z][a-z]?", identity.formula + identity.adduct)
    if not identity.formula or set(re.findall(r"\d([A-Z][a-z]?)", heavy)) <= set(present):
        return heavy
    return f"M+{round(identity.shift_mz * np.fmax(charge, 1))}"


def _charge(adduct: str) -> float:
    try:
        return abs(parse_adduct(adduct).charge) or math.nan
    except InputError:
        return math.nan


def _name_rows(names: list[Name]) -> Iterator[dict[str, Any]]:
    for rank, name in enumerate(names, 1):
        match, entry = name.match, name.match.entry
        evidence = ["{} of {} fragments match".format(*match.fragments), *name.remarks]
        if entry.name != match.name:
            evidence.append(f"the record calls it {entry.name}")
        yield {
            "kind": "name",
            "rank": rank,
            "name": match.name,
            "formula": entry.formula,
            "adduct": entry.adduct,
            "level": name.level,
            "score": round(match.score, 4),
            "matched_fragments": match.fragments[0],
            "error_ppm": round(name.error_ppm, 2),
            "rt_error": round(name.rt_error_seconds, 2),
            "inchikey": entry.inchikey,
            "smiles": entry.smiles,
            "library": match.file,
            "record": entry.record,
            "evidence": "; ".join(evidence),
        }


def _formula_rows(
    row: int, formulas: list[FormulaCandidate], identity: Identity | None
) -> Iterator[dict[str, Any]]:
    for rank, one in enumerate(formulas, 1):
        evidence, (parts, tried) = ["mass"], one.fragments
        if (adducts := len(one.explanation.adducts)) > 1:
            evidence.append(f"{adducts} adducts")
        if one.isotopes:
            evidence.append(f"{one.isotopes} isotope{'s' * (one.isotopes > 1)}")
        if tried:
            evidence.append(f"{parts} of {tried} fragments are parts of it")
        is_assigned = rank == 1 and identity is not None and identity.level == FORMULA_LEVEL
        yield {
            "kind": "formula",
            "rank": rank,
            "formula": one.formula,
            "adduct": one.explanation.adducts[row].name,
            "level": FORMULA_LEVEL if is_assigned else None,
            "matched_fragments": parts if tried else None,
            "probability": round(one.probability, 3),
            "error_ppm": round(one.error_ppm, 2),
            "evidence": "; ".join(evidence),
        }


def _matched(study: StudyIons, names: Mapping[int, list[Name]]) -> MatchedSpectra:
    best = {row: names[row][0].match for row in sorted(names) if names[row][0].level}
    peaks = np.concatenate([np.empty((0, 2), np.float32), *(m.spectrum for m in best.values())])
    return MatchedSpectra(
        tuple(study.features[row] for row in best),
        np.cumsum([0, *(len(match.spectrum) for match in best.values())]),
        peaks[:, 0].astype(np.float64),
        peaks[:, 1].copy(),
        tuple(match.name for match in best.values()),
        tuple(match.entry.record for match in best.values()),
        np.array([match.score for match in best.values()], np.float64),
    )
