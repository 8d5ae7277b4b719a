"""Division by a column of the sheet, such as volume or biomass."""

import math
from collections.abc import Sequence

import numpy as np

from peaksift.analysis.normalize.step import NormalizationInput, Normalized, divided
from peaksift.core.arrays import Floats
from peaksift.core.design import full_column, listed, of_type
from peaksift.core.errors import InputError
from peaksift.core.notes import note, warn
from peaksift.core.samples import Sample
from peaksift.io.delimited.numbers import parse_number, proven_marks


def divide_by_column(values: Floats, study: NormalizationInput) -> Normalized:
    """Divide by the sheet's column."""
    name = str(study.settings.divide_by)
    factor = filled_divisors(study.samples, name)
    if name.casefold() == "volume" and (factor == 1).all():
        warn(
            "Dividing by volume changed nothing: every volume is 1, as when the sheet gives none.",
            "Fill the column `volume` of the sample sheet.",
        )
    if lacking := study.names(empty := np.isnan(divisors(study.samples, name))):
        mean = factor[empty][0]
        note(f"With no '{name}', these were divided by the samples' mean, {mean:.4g}: {lacking}.")
    if "pqn" in study.settings.methods:
        note(
            f"'{name}' was corrected once: areas were divided by it first, and pqn removed the "
            "differences in total signal that were left.",
            f"pqn evens out the samples' totals whatever their cause. For amounts per '{name}', "
            "leave pqn out.",
        )
    return divided(values, factor, "divide_by", study)


def filled_divisors(samples: Sequence[Sample], name: str) -> Floats:
    """The column's numbers. A QC or blank with no value takes the samples' mean."""
    factor = np.array(divisors(samples, name))
    studied = factor[of_type(samples, "sample")]
    return np.where(np.isnan(factor), studied.mean() if len(studied) else 1.0, factor)


def divisors(samples: Sequence[Sample], name: str) -> list[float]:
    """The column's numbers. Only an injection that is not a study sample may lack one (NaN)."""
    cells = full_column(samples, name, "normalize.divide_by")
    marks = proven_marks(cells)
    mark = marks.pop() if len(marks) == 1 else None
    values, faults = [], []
    for sample, cell in zip(samples, cells, strict=True):
        try:
            value = parse_number(cell, mark)
        except ValueError as error:
            value = math.nan
            faults.append(f"{sample.name} ({error})")
        else:
            if sample.type == "sample" and not value > 0:
                faults.append(f"{sample.name} ({cell!r})")
        values.append(value if value > 0 else math.nan)
    if faults:
        raise InputError(
            f"normalize.divide_by needs numbers above 0 in the column '{name}' of the sample "
            f"sheet; check {listed(faults)}."
        )
    return values
