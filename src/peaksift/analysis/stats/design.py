"""Which samples the statistics compare, and in which groups."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from peaksift.analysis.stats.preflight import group_cells, strata_cells
from peaksift.analysis.stats.settings import StatsSettings
from peaksift.core.arrays import Ints
from peaksift.core.design import listed, of_type
from peaksift.core.notes import note, warn
from peaksift.core.samples import NOT_AVAILABLE, Sample

# The number of pairs grows with the square of this, and each pair is four columns of a table.
MOST_GROUPS_IN_PAIRS = 50


@dataclass(frozen=True)
class StudyDesign:
    """Study samples in order of name: their place in the sheet, name, group and stratum.

    `groups` are those to compare, in the sheet's order; it is empty if there is no comparison.
    """

    columns: Ints
    names: np.ndarray
    group: np.ndarray
    stratum: np.ndarray
    groups: tuple[str, ...]

    def take(self, rows: np.ndarray) -> "StudyDesign":
        """The design of some of the samples, less any group that cannot be compared then."""
        sizes = Counter(self.group[rows])
        groups = tuple(name for name in self.groups if sizes[name] > 1)
        if len(groups) > 1:
            rows = rows & np.isin(self.group, groups)
        return StudyDesign(
            self.columns[rows],
            self.names[rows],
            self.group[rows],
            self.stratum[rows],
            groups if len(groups) > 1 else (),
        )

    @property
    def pairs(self) -> list[tuple[str, str]]:
        """Each pair of groups, the earlier one first."""
        return list(combinations(self.groups, 2) if self.compares_pairs else ())

    @property
    def compares_pairs(self) -> bool:
        """Whether the groups are few enough to compare two by two."""
        return len(self.groups) <= MOST_GROUPS_IN_PAIRS

    @property
    def permutable(self) -> bool:
        """Whether some stratum holds two groups, so that permuting can change anything."""
        return len(set(zip(self.stratum, self.group, strict=True))) > len(set(self.stratum))


def study_design(samples: Sequence[Sample], settings: StatsSettings) -> StudyDesign:
    """The design that the sheet and the settings give, with a word on all that is left out."""
    group = np.array(group_cells(samples, settings.group), object)
    stratum = np.array(strata_cells(samples, settings.strata), object)
    columns = np.array(of_type(samples, "sample"), np.int64)
    names = np.array([sample.name for sample in samples], object)
    sizes = Counter(name for name in group[np.sort(columns)] if name)
    everyone = StudyDesign(columns, names[columns], group[columns], stratum[columns], tuple(sizes))
    design = everyone.take(np.ones(len(columns), bool))
    _explain(design, sizes, settings)
    return design


def _explain(design: StudyDesign, sizes: Counter[str], settings: StatsSettings) -> None:
    if not sizes:
        note(
            "Group statistics were skipped: no study sample has a group.",
            "Add a `group` column to the sample sheet, or name another column in stats.group.",
        )
    elif not design.groups:
        counts = listed(f"{name} (n = {size})" for name, size in sizes.items())
        warn(
            "Group statistics were skipped: they need two groups of at least two samples each, "
            f"and the groups are {counts}.",
            "Add replicates, or name another column of the sheet in stats.group.",
        )
    elif small := [name for name in sizes if name not in design.groups]:
        warn(
            f"Groups of one sample were left out of the statistics: {listed(small)}. "
            f"The other {len(design.groups)} groups were compared.",
            "Check the spelling of the group's name, or add replicates.",
        )
    # The sheet's reader has warned of its own column `group`.
    if settings.group != "group" and (absent := [name for name in sizes if name in NOT_AVAILABLE]):
        warn(
            f"In the sheet's column '{settings.group}', {listed(absent)} is taken as a group.",
            "If it stands for a missing value, give those samples a group or remove their rows.",
        )
    if not design.compares_pairs:
        note(
            f"With {len(design.groups)} groups, more than {MOST_GROUPS_IN_PAIRS}, "
            "the tests of pairs of groups were skipped."
        )
    if settings.strata is not None and len(set(design.stratum)) == 1:
        note(f"All samples have the same '{settings.strata}', so the permutations are free.")
    if design.groups and not design.permutable:
        warn(
            f"No value of '{settings.strata}' holds more than one group, so permutations within "
            "it test nothing: PERMANOVA and the test of dispersion have no p-values.",
            "The groups are confounded with the strata. Choose other strata, or none.",
        )
