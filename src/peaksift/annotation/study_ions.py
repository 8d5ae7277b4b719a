"""A study's features as ions of compounds: what names and formulas start from."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from peaksift.annotation.ion_groups.calibration import Calibration, calibrate
from peaksift.annotation.ion_groups.chemistry import FRAGMENT
from peaksift.annotation.ion_groups.ions import Ions, describe_ions
from peaksift.annotation.ion_groups.pairs import PairFinder
from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.corrections import KEEP, REVIEW
from peaksift.core.features import Areas, Traces
from peaksift.core.library import FRAGMENT_TOLERANCE_MZ
from peaksift.core.samples import POLARITIES
from peaksift.core.spectra import FeatureSpectra, Spectrum

_LABEL = re.compile(rf"(\[.*\]\d?[+-]?|{FRAGMENT}|) ?(.*)")


@dataclass(frozen=True)
class StudyIons:
    """A row a feature, with the columns that ion grouping gave it. A `charge` of 0 is unknown.

    `wanted` marks the features that may be kept, and `spectra` has their MS2 spectra by row.
    """

    features: Sequence[str]
    ions: Ions
    polarity: Sequence[str]
    compound: Sequence[str]
    ion: Sequence[str]
    main_ion: Flags
    charge: Ints
    wanted: Flags
    spectra: Mapping[int, Spectrum]
    neutral_mass: Floats
    fragment_tolerance_mz: float

    def __len__(self) -> int:
        return len(self.features)

    @cached_property
    def _labels(self) -> list[tuple[str, ...]]:
        split = {label: m.groups() for label in set(self.ion) if (m := _LABEL.fullmatch(label))}
        return [split[label] for label in self.ion]

    @cached_property
    def form(self) -> list[str]:
        """The label without its heavy atoms: an adduct, `[M+?]+`, a fragment, or nothing."""
        return [form for form, _ in self._labels]

    @cached_property
    def heavy(self) -> list[str]:
        """The heavy atoms of an isotope; empty for any other ion."""
        return [heavy for _, heavy in self._labels]

    @cached_property
    def members(self) -> dict[str, list[int]]:
        """The rows of each compound."""
        found: dict[str, list[int]] = {}
        for row, compound in enumerate(self.compound):
            found.setdefault(compound, []).append(row)
        return found

    def relatives(self, row: int) -> list[int]:
        """The ions of a feature's compound, itself among them."""
        return self.members[self.compound[row]] if self.compound[row] else [row]

    def isotopes(self, row: int) -> list[int]:
        """The heavier ions of a feature's isotope pattern."""
        mz, kind = self.ions.mz, (self.form[row], self.polarity[row])
        same = [r for r in self.relatives(row) if (self.form[r], self.polarity[r]) == kind]
        # Several fragments share one label, and each pattern ends where the next begins.
        end = min((mz[r] for r in same if not self.heavy[r] and mz[r] > mz[row]), default=np.inf)
        return [r for r in same if self.heavy[r] and mz[row] < mz[r] < end]

    @cached_property
    def calibration(self) -> Calibration:
        """How closely a compound's ions agree in this study."""
        return calibrate(self.ions, PairFinder(self.ions))


def study_ions(
    table: Mapping[str, Any],
    areas: Areas,
    traces: Traces | None,
    spectra: FeatureSpectra | None,
    polarity: str,
    threshold: float,
) -> StudyIons:
    """`table` has the features' columns, with those of ion grouping.

    `polarity` is for features that state none, and `threshold` the probability of a kept one.
    """
    count = len(areas.features)
    mz, rt, start, end, probability, charge, mass = (
        np.asarray(table.get(name, np.full(count, np.nan)), np.float64)
        for name in ("mz", "rt", "rt_min", "rt_max", "probability", "charge", "neutral_mass")
    )
    by_name = sorted(range(len(areas.samples)), key=areas.samples.__getitem__)
    bounds = np.column_stack([start, end])
    ions = describe_ions(mz, rt, areas.values[:, by_name], traces, bounds, probability)
    stated = table.get("polarity", [""] * count)
    is_kept = np.array([one == KEEP for one in table.get(REVIEW, [""] * count)], np.bool_)
    return StudyIons(
        areas.features,
        ions,
        [one if one in POLARITIES else polarity for one in stated],
        list(table["compound"]),
        list(table["ion"]),
        np.asarray(table["main_ion"], np.bool_),
        np.nan_to_num(charge).astype(np.int64),
        ions.real | (probability >= threshold) | is_kept,
        spectra.by_row(areas.features) if spectra else {},
        mass,
        spectra.tolerance_mz if spectra else FRAGMENT_TOLERANCE_MZ,
    )
