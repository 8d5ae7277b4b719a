"""The normalisations by name, and their application in order."""

from dataclasses import replace
from typing import Any

import numpy as np

from peaksift.analysis.normalize.bmis import BMIS
from peaksift.analysis.normalize.divide_by import divide_by_column
from peaksift.analysis.normalize.drift import QC_DRIFT
from peaksift.analysis.normalize.pqn import PQN
from peaksift.analysis.normalize.step import Method, NormalizationInput, Normalized
from peaksift.analysis.polarities import polarities
from peaksift.core.arrays import Floats

METHODS: dict[str, Method] = {"bmis": BMIS, "qc-drift": QC_DRIFT, "pqn": PQN}


def normalize(values: Floats, study: NormalizationInput) -> Normalized:
    """Divide by the chosen column, and then apply the chosen methods in order.

    A method that came first would take out the column's effect itself, and the division would put
    its inverse in.
    """
    settings = study.settings
    tables: dict[str, Any] = {}
    facts: dict[str, Any] = {"methods": settings.methods, "divide_by": settings.divide_by}
    division = None
    if settings.divide_by is not None:
        division = divide_by_column(values, study)
        values = division.values
    for name in settings.methods:
        result = _apply(METHODS[name], values, study)
        values, facts, tables = result.values, facts | result.facts, tables | result.tables
    for name, table in division.tables.items() if division else ():
        tables[name] = tables[name].merge(table, on="sample") if name in tables else table
    return Normalized(values, tables, facts)


def _apply(method: Method, values: Floats, study: NormalizationInput) -> Normalized:
    import pandas as pd

    parts = polarities(study.features, study.samples)
    if len(parts) == 1 or method.needs_standards:
        return method.apply(values, study)
    whole = Normalized(values.copy())
    for part in parts:
        cells = np.ix_(part.rows, part.columns)
        own = replace(study, features=study.features.iloc[part.rows], samples=part.samples)
        with part.named_in_messages():
            result = method.apply(values[cells], own)
        whole.values[cells] = result.values
        for name, fact in result.facts.items():
            whole.facts.setdefault(name, {})[part.name] = fact
        for name, table in result.tables.items():
            both = [whole.tables.get(name), table.assign(polarity=part.name)]
            whole.tables[name] = pd.concat(both, ignore_index=True)
    return whole


def normalization_in_words(facts: dict[str, Any]) -> str:
    """The steps that `facts` record, to follow "Areas were normalised"; "" if there were none."""
    ways = [f"by each sample's {facts['divide_by']}"] if facts["divide_by"] else []
    ways += [METHODS[name].words for name in facts["methods"] if name != "none"]
    return ", and then ".join(ways)
