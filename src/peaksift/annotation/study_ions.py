"""A study's features as ions of compounds: what names and formulas start from."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from peaksift.annotation.ion_groups.calibration import Calibration, calibrate
from peaksift.annotation.ion_groups.chemistry import FRAGMENT
from peaksift.annotation.ion_groups.ions import Ions
from peaksift.annotation.ion_groups.pairs import Finder
from peaksift.core.arrays import Flags, Ints
from peaksift.core.spectra import Spectrum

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
        return calibrate(self.ions, Finder(self.ions))
