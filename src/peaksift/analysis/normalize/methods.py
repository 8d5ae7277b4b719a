"""The normalisations by name, and their application in order."""

from typing import Any

import pandas as pd

from peaksift.analysis.normalize.bmis import bmis
from peaksift.analysis.normalize.drift import qc_drift
from peaksift.analysis.normalize.factors import divide_by_column, pqn
from peaksift.analysis.normalize.step import NormalizationInput, Normalized, Step
from peaksift.core.arrays import Floats
from peaksift.core.design import of_type
from peaksift.core.notes import warn

METHODS: dict[str, Step] = {"bmis": bmis, "qc-drift": qc_drift, "pqn": pqn}


def normalize(values: Floats, study: NormalizationInput) -> Normalized:
    """Apply the chosen methods in order, then divide by the chosen column."""
    settings = study.settings
    _check_volumes(study)
    steps = [METHODS[name] for name in settings.methods]
    tables: dict[str, pd.DataFrame] = {}
    facts: dict[str, Any] = {"methods": settings.methods, "divide_by": settings.divide_by}
    for step in steps if settings.divide_by is None else [*steps, divide_by_column]:
        result = step(values, study)
        values, facts = result.values, facts | result.facts
        for name, table in result.tables.items():
            tables[name] = tables[name].merge(table, on="sample") if name in tables else table
    return Normalized(values, tables, facts)


def _check_volumes(study: NormalizationInput) -> None:
    volumes = {study.samples[index].volume for index in of_type(study.samples, "qc")}
    if len(volumes) > 1 and study.settings.methods[:1] == ["qc-drift"]:
        warn(
            "The pooled QCs differ in volume, which qc-drift takes for noise or drift.",
            "Put bmis or pqn before it in normalize.method, or keep the QCs of one volume.",
        )
