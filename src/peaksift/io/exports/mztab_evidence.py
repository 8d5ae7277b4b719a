"""Names and formulas in mzTab-M: the molecules' identities, and the evidence section."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from peaksift.core.formula import BETWEEN_CANDIDATES, atoms_mass, parse_formula
from peaksift.core.spectra import FeatureSpectra
from peaksift.io.cells import as_text
from peaksift.io.exports.cells import decimals, one_line
from peaksift.io.exports.exported_results import ExportedResults
from peaksift.io.feature_spectra import SPECTRA_FILE
from peaksift.io.records import load_record
from peaksift.io.results import read_csv

Columns = dict[str, list[str]]

MEASURE = "[MS, MS:1003303, spectral similarity, entropy similarity]"
_UNKNOWN_COMPOUND = 4  # on mzTab's own scale, whose levels 1 to 3 are ours


@dataclass(frozen=True)
class Identifications:
    """The cells on identity, by section. With no names, `metadata` and `evidence` are empty."""

    metadata: dict[str, str]
    molecules: Columns
    features: Columns
    evidence: Columns


def identifications(study: ExportedResults) -> Identifications:
    """Every ion of a named compound has its identity; only one with its own match has evidence."""
    matches = _given_names(study)
    by_text = {_joined(own): own for own in reversed(matches.values())}
    names = [
        matches.get(feature) or by_text.get(text, [])
        for feature, text in zip(study.ids, study.texts("annotation"), strict=True)
    ]
    libraries = sorted({one.library for own in names for one in own})
    prefixes = {library: f"library{n}" for n, library in enumerate(libraries, 1)}
    rows = [(row, one) for row, name in enumerate(study.ids) for one in matches.get(name, [])]
    references: list[list[str]] = [[] for _ in study.ids]
    for number, (row, _) in enumerate(rows, 1):
        references[row].append(str(number))
    features = {
        "SME_ID_REFS": ["|".join(own) or "null" for own in references],
        "SME_ID_REF_ambiguity_code": ["1" if len(own) > 1 else "null" for own in references],
    }
    evidence = _evidence(study, rows, prefixes) if rows else {}
    return Identifications(
        _metadata(prefixes), _molecules(study, names, prefixes), features, evidence
    )


def adduct_cell(ion: str) -> str:
    """`[M+H]+` as mzTab writes it, `[M+H]1+`; null for an unknown adduct."""
    match = re.match(r"(\[\d*M(?:[+-]\w+)*\])(\d?)([+-])", ion)
    return f"{match[1]}{match[2] or 1}{match[3]}" if match else "null"


def _given_names(study: ExportedResults) -> dict[str, list[Any]]:
    """The rows of `annotations.csv` that gave a name, by feature."""
    found: dict[str, list[Any]] = {}
    if any(study.texts("annotation")) and (study.folder / "annotations.csv").is_file():
        table = read_csv(study.folder / "annotations.csv")
        for one in table[(table["kind"] == "name") & table["level"].notna()].itertuples():
            found.setdefault(str(one.feature), []).append(one)
    return found


def _joined(names: list[Any]) -> str:
    return BETWEEN_CANDIDATES.join(dict.fromkeys(one.name for one in names))


def _cell(text: str) -> str:
    """A bar would start the next entry of a list."""
    return as_text(one_line(text).replace("|", "/")) or "null"


def _metadata(prefixes: dict[str, str]) -> dict[str, str]:
    facts: dict[str, str] = {}
    for n, (library, prefix) in enumerate(prefixes.items(), 1):
        name = re.sub(r'["\[\]]', "_", _cell(library))
        facts |= {
            f"database[{n}]": f'[,, "{name}", ]' if "," in name else f"[,, {name}, ]",
            f"database[{n}]-prefix": prefix,
            f"database[{n}]-version": "Unknown",
            f"database[{n}]-uri": "null",
        }
    return facts


def _identity(one: Any, prefixes: dict[str, str]) -> dict[str, str]:
    return {
        "database_identifier": _cell(f"{prefixes[one.library]}:{one.record}"),
        "chemical_formula": _cell(one.formula),
        "smiles": _cell(one.smiles),
        "inchi": "null",
        "chemical_name": _cell(one.name),
        "uri": "null",
    }


def _mass(formula: str) -> str:
    return f"{atoms_mass(parse_formula(formula)):.6f}" if formula else "null"


def _molecules(study: ExportedResults, names: list[list[Any]], prefixes: dict[str, str]) -> Columns:
    """Candidates are lists of one length in every column."""
    formulas, scores = study.texts("formula"), study.column("annotation_score")
    identities = [
        [_identity(one, prefixes) | {"theoretical_neutral_mass": _mass(one.formula)} for one in own]
        or [{"chemical_formula": formula or "null", "theoretical_neutral_mass": _mass(formula)}]
        for own, formula in zip(names, formulas, strict=True)
    ]
    keys = dict.fromkeys(key for own in identities for key in own[0])
    levels = np.fmin(study.column("annotation_level"), _UNKNOWN_COMPOUND)
    return {
        **{
            key: ["|".join(one.get(key, "null") for one in own) for own in identities]
            for key in keys
        },
        "adduct_ions": [
            adduct_cell(ion or (own[0].adduct if own else "")) if own or formula else "null"
            for ion, own, formula in zip(study.texts("ion"), names, formulas, strict=True)
        ],
        "reliability": decimals(levels, "null"),
        "best_id_confidence_measure": [MEASURE if score >= 0 else "null" for score in scores],
        "best_id_confidence_value": decimals(scores, "null"),
    }


def _evidence(
    study: ExportedResults, rows: list[tuple[int, Any]], prefixes: dict[str, str]
) -> Columns:
    """A merged spectrum has no scan number, so it refers to the run of its best scan."""
    spectra = load_record(study.result(SPECTRA_FILE), FeatureSpectra)
    run_of = {sample.name: n for n, sample in enumerate(study.samples, 1)}
    mz, lines = study.column("mz"), []
    for number, (row, one) in enumerate(rows, 1):
        is_level_1 = one.level == 1
        lines.append(
            {
                "SME_ID": str(number),
                "evidence_input_id": _cell(one.feature),
                **_identity(one, prefixes),
                "derivatized_form": "null",
                "adduct_ion": adduct_cell(one.adduct),
                "exp_mass_to_charge": f"{mz[row]:.6f}",
                "charge": str(study.charges[row] or 1),
                "theoretical_mass_to_charge": f"{mz[row] / (1 + 1e-6 * one.error_ppm):.5f}",
                "spectra_ref": f"ms_run[{run_of[spectra.samples[spectra.index[one.feature]]]}]",
                "identification_method": "[MS, MS:1001031, spectral library search, "
                + ("with the retention time of a standard]" if is_level_1 else "]"),
                "ms_level": "[MS, MS:1000511, ms level, 2]",
                "id_confidence_measure[1]": f"{one.score:.4f}",
                "rank": str(one.rank),
                "opt_global_inchikey": _cell(one.inchikey),
                "opt_global_evidence": _cell(one.evidence),
            }
        )
    return {key: [line[key] for line in lines] for key in lines[0]}
