"""The columns that the compounds stage adds to a study's features."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from peaksift.annotation.ion_groups.grouping import IonGroups, group_ions
from peaksift.annotation.ion_groups.ions import Ions, describe_ions
from peaksift.core.arrays import Floats
from peaksift.core.features import Areas, Traces
from peaksift.core.notes import note
from peaksift.core.spectra import FeatureSpectra

Column = Sequence[str] | np.ndarray

ION_COLUMNS = ("compound", "ion", "main_ion", "charge", "neutral_mass")
PLACE_COLUMNS = ("mz", "rt", "rt_min", "rt_max")


@dataclass(frozen=True)
class Compounds:
    """The columns `feature` and `ION_COLUMNS`, facts for the provenance, and what they rest on."""

    columns: dict[str, Column]
    facts: dict[str, Any]
    ions: Ions | None = None
    groups: IonGroups | None = None


def find_compounds(
    places: Mapping[str, Floats],
    areas: Areas,
    traces: Traces | None,
    polarity: str,
    spectra: FeatureSpectra | None = None,
) -> Compounds:
    """Group a study's features. `places` has the `PLACE_COLUMNS` and perhaps `probability`,
    with NaN for what is unknown.
    """
    count = len(areas.features)
    if count and not np.isfinite(places["mz"] + places["rt"]).any():
        note("Ions were not grouped into compounds, as the table gives no m/z or no times.")
        blank, unknown = [""] * count, np.full(count, np.nan)
        return Compounds(
            _columns(areas.features, blank, blank, np.ones(count, np.bool_), unknown, unknown), {}
        )
    by_name = sorted(range(len(areas.samples)), key=areas.samples.__getitem__)
    bounds = np.column_stack([places["rt_min"], places["rt_max"]])
    ions = describe_ions(
        places["mz"],
        places["rt"],
        areas.values[:, by_name],
        traces,
        bounds,
        places.get("probability"),
    )
    grouping = group_ions(ions, polarity, spectra.by_row(areas.features) if spectra else None)
    if grouping.polarity != polarity:
        note(
            f"The polarity is not stated. Adducts were read as {grouping.polarity} ions, "
            "which explain more of the features.",
            "To be sure, set `polarity`.",
        )
    digits = len(str(count))
    ids = [f"CP{number + 1:0{digits}}" for number in grouping.compound.tolist()]
    charge = np.where(grouping.charge > 0, grouping.charge, np.nan)
    values = ids, grouping.ion, grouping.main_ion, charge, grouping.neutral_mass
    return Compounds(_columns(areas.features, *values), _facts(grouping), ions, grouping)


def _columns(*values: Column) -> dict[str, Column]:
    return dict(zip(("feature", *ION_COLUMNS), values, strict=True))


def _facts(grouping: IonGroups) -> dict[str, Any]:
    sizes, errors = np.bincount(grouping.compound), grouping.calibration.mass_error.value
    return {
        "polarity": grouping.polarity,
        "compounds": len(sizes),
        "with_several_ions": int(np.sum(sizes > 1)),
        "calibration_pairs": grouping.calibration.pairs,
        "mass_error_ppm": [round(float(errors.min()), 2), round(float(errors.max()), 2)],
    }
