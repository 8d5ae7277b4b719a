"""mzTab-M 2.0, with each feature as a molecule."""

import hashlib
import re
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from peaksift import __version__
from peaksift.core.notes import warn
from peaksift.io.exports.cells import decimals, one_line
from peaksift.io.exports.exported_results import ExportedResults
from peaksift.io.exports.mztab_evidence import MEASURE, Columns, adduct_cell, identifications

_POLARITIES = {
    "positive": "[MS, MS:1000130, positive scan, ]",
    "negative": "[MS, MS:1000129, negative scan, ]",
    "unknown": "[MS, MS:1000465, scan polarity, ]",
}
_UNIT = "[PRIDE, PRIDE:0000330, Arbitrary quantification unit, ]"
_VOCABULARIES = {
    "cv[1]-label": "MS",
    "cv[1]-full_name": "PSI-MS controlled vocabulary",
    "cv[1]-version": "4.1.258",
    "cv[1]-uri": "http://purl.obolibrary.org/obo/ms.obo",
    "cv[2]-label": "PRIDE",
    "cv[2]-full_name": "PRIDE Controlled Vocabulary",
    "cv[2]-version": "16:10:2023 11:38",
    "cv[2]-uri": "https://www.ebi.ac.uk/ols/ontologies/pride",
}
_NO_DATABASE = {
    "database[1]": '[,, "no database", null]',
    "database[1]-prefix": "null",
    "database[1]-version": "Unknown",
    "database[1]-uri": "null",
}
_UNITS = {
    "small_molecule-quantification_unit": _UNIT,
    "small_molecule_feature-quantification_unit": _UNIT,
}
_IDENTITY = (
    *("database_identifier", "chemical_formula", "smiles", "inchi", "chemical_name", "uri"),
    *("theoretical_neutral_mass", "adduct_ions"),
)
_OPTIONAL = ("feature", "probability", "keep", "compound", "ion", "name", "annotation_level")


def mztab_files(study: ExportedResults) -> dict[str, str]:
    """One file with the sections MTD, SML and SMF, and SME if a library named any feature."""
    study.require("mzTab-M", "mz")
    if study.polarity == "unknown":
        warn(
            "These results do not say which polarity was measured, and mzTab-M asks for it.",
            "Run again with --set polarity=positive or --set polarity=negative.",
        )
    variables = _study_variables(study)
    assays = {
        "\t".join(f"abundance_assay[{n + 1}]" for n in range(len(study.samples))): [
            "\t".join(decimals(row, "null")) for row in study.values
        ]
    }
    optional = {
        f"opt_global_{name}": [one_line(cell) or "null" for cell in study.texts(name)]
        for name in _OPTIONAL
        if name in study.features
    }
    named = identifications(study)
    molecules = (
        _molecules(study) | named.molecules | assays | _summaries(study, variables) | optional
    )
    tables = _section("SMH", "SML", molecules) + "\n"
    tables += _section("SFH", "SMF", _features(study, named.features) | assays | optional)
    if named.evidence:
        tables += "\n" + _section("SEH", "SME", named.evidence)
    digest = hashlib.sha256(tables.encode()).hexdigest()[:12]
    facts = _metadata(study, variables, f"peaksift-{digest}", named.metadata)
    return {"peaksift.mztab": _lines(("MTD", *fact) for fact in facts) + "\n" + tables}


def _study_variables(study: ExportedResults) -> dict[str, list[int]]:
    """The samples of each group, and of each other type."""
    variables: dict[str, list[int]] = {}
    for i, (sample, group) in enumerate(zip(study.samples, study.groups, strict=True)):
        name = (group or "undefined") if sample.type == "sample" else sample.type
        variables.setdefault(name if any(study.groups) else "undefined", []).append(i)
    return variables


def _metadata(
    study: ExportedResults, variables: dict[str, list[int]], name: str, databases: dict[str, str]
) -> Iterator[tuple[str, str]]:
    yield "mzTab-version", "2.0.0-M"
    yield "mzTab-ID", name
    yield "software[1]", f"[,, peaksift, {study.version or __version__}]"
    yield "quantification_method", "[MS, MS:1001834, LC-MS label-free quantitation analysis, ]"
    for n, sample in enumerate(study.samples, 1):
        yield f"ms_run[{n}]-location", sample.file.absolute().as_uri() if sample.file else "null"
        yield f"ms_run[{n}]-scan_polarity[1]", _POLARITIES[study.polarity]
    for n, sample in enumerate(study.samples, 1):
        yield f"assay[{n}]", one_line(sample.name)
        yield f"assay[{n}]-ms_run_ref", f"ms_run[{n}]"
    for n, (group, members) in enumerate(variables.items(), 1):
        yield f"study_variable[{n}]", one_line(group)
        yield f"study_variable[{n}]-assay_refs", "|".join(f"assay[{i + 1}]" for i in members)
        yield f"study_variable[{n}]-description", one_line(group)
    yield from (_VOCABULARIES | (databases or _NO_DATABASE) | _UNITS).items()
    yield "id_confidence_measure[1]", MEASURE if databases else "[,, no identification, ]"


def _molecules(study: ExportedResults) -> Columns:
    numbers, nulls = [str(n) for n in study.numbers], ["null"] * len(study.ids)
    return {
        "SML_ID": numbers,
        "SMF_ID_REFS": numbers,
        **dict.fromkeys(_IDENTITY, nulls),
    }


def _summaries(study: ExportedResults, variables: dict[str, list[int]]) -> Columns:
    """Each study variable's mean, then its coefficient of variation in per cent."""
    means, variations = {}, {}
    for n, members in enumerate(variables.values(), 1):
        values = pd.DataFrame(study.values[:, members])
        mean = values.mean(axis=1)
        variation = 100 * values.std(axis=1) / mean.where(mean != 0)
        means[f"abundance_study_variable[{n}]"] = decimals(mean.to_numpy(np.float64), "null")
        variations[f"abundance_variation_study_variable[{n}]"] = decimals(
            variation.to_numpy(np.float64), "NaN"
        )
    return means | variations


def _features(study: ExportedResults, references: Columns) -> Columns:
    return {
        "SMF_ID": [str(n) for n in study.numbers],
        **references,
        "adduct_ion": [adduct_cell(ion) for ion in study.texts("ion")],
        "isotopomer": [_isotopomer(ion) for ion in study.texts("ion")],
        "exp_mass_to_charge": decimals(study.column("mz"), "null"),
        "charge": [str(charge or 1) for charge in study.charges],
        "retention_time_in_seconds": decimals(study.column("rt"), "null"),
        "retention_time_in_seconds_start": decimals(study.column("rt_min"), "null"),
        "retention_time_in_seconds_end": decimals(study.column("rt_max"), "null"),
    }


def _isotopomer(ion: str) -> str:
    """The heavy atoms that follow an ion's name, as in `[M+H]+ 13C`."""
    heavy = " ".join(re.findall(r"(?<= )(?:\d+[A-Z][a-z]?\d*|M\+\d+)", ion))
    return f"[MS, MS:1002957, isotopomer MS peak, {heavy} peak]" if heavy else "null"


def _section(head: str, prefix: str, columns: Columns) -> str:
    rows = zip(*columns.values(), strict=True)
    return _lines([(head, *columns)]) + _lines((prefix, *row) for row in rows)


def _lines(rows: Iterable[tuple[str, ...]]) -> str:
    return "".join("\t".join(row) + "\n" for row in rows)
