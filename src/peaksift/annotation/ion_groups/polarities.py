"""The compounds of a study of one polarity, or of both."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from peaksift.annotation.ion_groups.columns import Compounds, find_compounds
from peaksift.core.arrays import Floats
from peaksift.core.features import Areas, Traces
from peaksift.core.samples import POLARITIES
from peaksift.core.spectra import FeatureSpectra


def compounds_of_study(
    places: Mapping[str, Floats],
    areas: Areas,
    traces: Traces | None,
    polarities: Sequence[str],
    spectra: FeatureSpectra | None = None,
) -> Compounds:
    """Each polarity's ions are grouped apart. The positive features come first."""
    stated = set(polarities) & set(POLARITIES)
    if len(stated) < 2:
        return find_compounds(places, areas, traces, min(stated, default="unknown"), spectra)
    count, parts = polarities.count("positive"), []
    for polarity, rows in zip(POLARITIES, (slice(count), slice(count, None)), strict=True):
        own = {name: values[rows] for name, values in places.items()}
        shapes = traces and _rows(traces, rows)
        parts.append(find_compounds(own, _rows(areas, rows), shapes, polarity, spectra))
    columns = {name: _joined([part.columns[name] for part in parts]) for name in parts[0].columns}
    numbers: dict[tuple[str, str], int] = {}
    columns["compound"] = [
        f"CP{numbers.setdefault(key, len(numbers) + 1):0{len(str(len(polarities)))}}"
        for key in zip(polarities, columns["compound"], strict=True)
    ]
    facts = {"polarity": "both", "compounds": len(numbers)}
    facts["with_several_ions"] = sum(part.facts["with_several_ions"] for part in parts)
    return Compounds(columns, facts | {p: c.facts for p, c in zip(POLARITIES, parts, strict=True)})


def _rows(record: Any, rows: slice) -> Any:
    """The `Areas` or `Traces` of some features."""
    return replace(record, **{n: v[rows] for n, v in vars(record).items() if n != "samples"})


def _joined(parts: Sequence[Any]) -> Any:
    return np.concatenate(parts) if isinstance(parts[0], np.ndarray) else list(chain(*parts))
