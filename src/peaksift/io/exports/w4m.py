"""The three tables of Workflow4Metabolomics."""

import re
from collections.abc import Iterable, Sequence

import pandas as pd

from peaksift.core.notes import note
from peaksift.core.samples import Sample
from peaksift.io.exports.cells import as_label, decimals, delimited, plain_names
from peaksift.io.exports.exported_results import ExportedResults

_TYPES = {"qc": "pool"}
_SPECIAL_TO_R = re.compile("['\"# ]")


def w4m_files(study: ExportedResults) -> dict[str, str]:
    """`dataMatrix`, `sampleMetadata` and `variableMetadata`, with names that R leaves alone."""
    samples = plain_names([sample.name for sample in study.samples], "samples", for_r=True)
    features = plain_names(study.ids, "", for_r=True)
    if changed := sum(new != old for new, old in zip(features, study.ids, strict=True)):
        note(f"{changed} features were renamed for R; variableMetadata.tsv has each original_name.")
    matrix = (
        [name, *decimals(row, "NA")] for name, row in zip(features, study.values, strict=True)
    )
    return {
        "dataMatrix.tsv": delimited([["dataMatrix", *samples]], "\t") + delimited(matrix, "\t"),
        "sampleMetadata.tsv": _table({"sampleMetadata": samples} | _about_samples(study)),
        "variableMetadata.tsv": _table({"variableMetadata": features} | _about_features(study)),
    }


def _about_samples(study: ExportedResults) -> dict[str, list[str]]:
    samples = study.samples
    columns = {"sampleType": [_TYPES.get(sample.type, sample.type) for sample in samples]}
    columns |= _sequence(samples)
    if any(len(sample.files) == 2 for sample in samples):
        negative = _sequence([sample.in_polarity("negative") for sample in samples])
        columns |= {f"{heading}_negative": cells for heading, cells in negative.items()}
    columns["group"] = _texts(sample.group or "" for sample in samples)
    columns["volume"] = [f"{sample.volume:.10g}" for sample in samples]
    columns["original_name"] = _texts(sample.name for sample in samples)
    extras = [name for name in samples[0].extra if name not in columns]
    for name, heading in zip(extras, plain_names(extras, "", for_r=True), strict=True):
        columns.setdefault(heading, _texts(sample.extra[name] for sample in samples))
    return columns


def _sequence(samples: Sequence[Sample]) -> dict[str, list[str]]:
    columns = {}
    if all(sample.order is not None for sample in samples):
        orders = pd.Series([sample.order for sample in samples])
        whole = orders if (orders % 1 == 0).all() else orders.rank(method="first")
        columns["injectionOrder"] = [str(int(order)) for order in whole]
    return columns | {"batch": _texts(sample.batch for sample in samples)}


def _about_features(study: ExportedResults) -> dict[str, list[str]]:
    columns = {}
    for name in study.features.columns.drop("feature"):
        heading = name.replace("_", "") if name.startswith(("mz_", "rt_")) else name
        if pd.api.types.is_float_dtype(study.features[name]):
            columns[heading] = decimals(study.column(name), "NA")
        else:
            columns[heading] = _texts(study.texts(name))
    return columns | {"original_name": _texts(study.ids)}


def _texts(cells: Iterable[str]) -> list[str]:
    return [as_label(cell) or "NA" for cell in cells]


def _table(columns: dict[str, Sequence[str]] | dict[str, list[str]]) -> str:
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return "".join("\t".join(map(_for_r, row)) + "\n" for row in rows)


def _for_r(cell: str) -> str:
    """R's `read.table` takes `'` for a quote and `#` for a comment, unless within double quotes."""
    return '"' + cell.replace('"', '""') + '"' if _SPECIAL_TO_R.search(cell) else cell
