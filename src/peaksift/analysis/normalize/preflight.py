"""What each normalisation needs of the sample sheet. Imports nothing heavy."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from peaksift.analysis.normalize.settings import NormalizeSettings
from peaksift.core.design import by_batch, full_column, listed, of_type, refusal
from peaksift.core.errors import InputError
from peaksift.core.samples import Sample
from peaksift.io.delimited.numbers import parse_number, proven_marks
from peaksift.settings.build import build

FEWEST_QCS = 3


def problems(
    settings: Mapping[str, Any], samples: Sequence[Sample], explicit_settings: Collection[str]
) -> list[str]:
    """Why the normalisation that was asked for cannot be done."""
    section = build(NormalizeSettings, settings["normalize"])
    found = []
    if "bmis" in section.methods:
        found += refusal(check_qcs, "bmis", samples)
        if settings["normalize"]["standards"] is None:
            found.append(
                "The normalisation 'bmis' needs internal standards: set normalize.standards to a "
                "file with their names, m/z and times, or with their areas."
            )
    if "qc-drift" in section.methods:
        # A run's time stamp stands in for its order, and is not read yet.
        found += refusal(check_drift, samples, not any(sample.file for sample in samples))
    if "pqn" in section.methods and not of_type(samples, "sample"):
        found.append("The normalisation 'pqn' needs study samples (type `sample`).")
    if section.divide_by is not None:
        found += refusal(divisors, samples, section.divide_by)
    return found


def check_qcs(method: str, samples: Sequence[Sample]) -> None:
    """Refuse a study with too few pooled QCs to judge a normalisation on."""
    if (count := len(of_type(samples, "qc"))) < FEWEST_QCS:
        raise InputError(
            f"The normalisation '{method}' needs at least {FEWEST_QCS} pooled QCs (type `qc`), "
            f"and the sheet has {count}."
        )


def check_drift(samples: Sequence[Sample], need_order: bool) -> None:
    """Refuse a study whose drift or batch offsets cannot be known."""
    check_qcs("qc-drift", samples)
    qcs, studied = of_type(samples, "qc"), of_type(samples, "sample")
    with_qcs = by_batch(samples, qcs)
    if without := [name for name in by_batch(samples, studied) if name not in with_qcs]:
        raise InputError(
            "The normalisation 'qc-drift' needs pooled QCs in every batch, and these batches "
            f"have none: {listed(without)}."
        )
    unplaced = [samples[index].name for index in qcs + studied if samples[index].order is None]
    if unplaced and need_order:
        raise InputError(
            "The normalisation 'qc-drift' needs the injection order: fill the sheet's column "
            f"`order` for {listed(unplaced)}."
        )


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
