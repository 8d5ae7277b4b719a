"""The classes that injections are coloured by, alike in every plot."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.charts.palette import BLACK, GREY, colors_for
from peaksift.core.design import column
from peaksift.core.samples import Sample

_UNGROUPED = "Sample"
_MOST_NAMED = 6
_TYPES = {"qc": ("QC", BLACK), "blank": ("Blank", GREY), "standard": ("Standard", "#8c6d31")}


@dataclass(frozen=True)
class RunClasses:
    """A study sample's class is its group, and another injection's is its type.

    `names` has one class an injection; `colors` has the groups first, in the sheet's order.
    `of_sample` gives the class of a sample's name.
    """

    names: np.ndarray
    colors: dict[str, str]
    of_sample: dict[str, str]


def run_classes(samples: Sequence[Sample], group_column: str) -> RunClasses:
    """The classes of a sheet. A few samples with no groups are a class each."""
    cells = column(samples, group_column, "stats.group")
    study = [cell for cell, s in zip(cells, samples, strict=True) if s.type == "sample"]
    by_name = not any(study) and len(study) <= _MOST_NAMED
    groups = [c or (s.name if by_name else _UNGROUPED) for c, s in zip(cells, samples, strict=True)]
    colors = colors_for(g for g, s in zip(groups, samples, strict=True) if s.type == "sample")
    of_type = {}
    for kind, (name, color) in _TYPES.items():
        if any(sample.type == kind for sample in samples):
            of_type[kind] = f"{name} (type)" if name in colors else name
            colors[of_type[kind]] = color
    names = [of_type.get(s.type, group) for group, s in zip(groups, samples, strict=True)]
    of_sample = {sample.name: name for sample, name in zip(samples, names, strict=True)}
    return RunClasses(np.array(names, dtype=str), colors, of_sample)
