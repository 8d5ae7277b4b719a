"""Which samples the statistics compare, in which groups, and which come from one subject."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from peaksift.analysis.stats.preflight import group_cells, strata_cells, subject_cells
from peaksift.analysis.stats.settings import StatsSettings
from peaksift.core.arrays import Flags, Floats, Ints
from peaksift.core.design import listed, of_type
from peaksift.core.errors import InputError
from peaksift.core.nanstats import ratio
from peaksift.core.samples import Sample

# The number of pairs grows with the square of this, and each pair is four columns of a table.
MOST_GROUPS_IN_PAIRS = 50

Pair = tuple[str, str]


@dataclass(frozen=True)
class StudyDesign:
    """The samples to compare, in order of name. A subject's injections in a group are one sample.

    `injections` holds each sample's places in the sheet, and `names` its first injection's name.
    `subject` numbers the subjects. `groups` are those to compare, the reference first and then in
    the sheet's order; it is empty if there is no comparison.
    """

    injections: tuple[tuple[int, ...], ...]
    names: np.ndarray
    group: np.ndarray
    subject: Ints
    stratum: np.ndarray
    groups: tuple[str, ...]
    reference: str | None

    def take(self, rows: Flags) -> "StudyDesign":
        """The design of some of the samples, less any group that cannot be compared then."""
        sizes = Counter(self.group[rows])
        groups = tuple(name for name in self.groups if sizes[name] > 1)
        if len(groups) > 1:
            rows = rows & np.isin(self.group, groups)
        return StudyDesign(
            tuple(self.injections[row] for row in np.flatnonzero(rows)),
            self.names[rows],
            self.group[rows],
            np.unique(self.subject[rows], return_inverse=True)[1],
            self.stratum[rows],
            groups if len(groups) > 1 else (),
            self.reference,
        )

    def averaged(self, values: Floats) -> Floats:
        """A column a sample, from a column an injection: the mean of the technical replicates."""
        picked = values[:, [column for own in self.injections for column in own]]
        if not self.has_replicates:
            return picked
        starts = np.cumsum([0, *map(len, self.injections[:-1])])
        counts = np.add.reduceat(~np.isnan(picked), starts, axis=1, dtype=np.int32)
        # About the highest value, so that equal replicates give that very value, and ties stay.
        highest = np.fmax.reduceat(picked, starts, axis=1)
        below = picked - np.repeat(highest, list(map(len, self.injections)), axis=1)
        return highest + ratio(np.add.reduceat(np.nan_to_num(below), starts, axis=1), counts)

    @property
    def columns(self) -> Ints:
        """The place in the sheet of each sample's first injection."""
        return np.array([own[0] for own in self.injections], np.int64)

    @property
    def has_replicates(self) -> bool:
        """Whether some sample was injected more than once."""
        return any(len(own) > 1 for own in self.injections)

    @property
    def visits(self) -> Ints:
        """For each sample, the number of groups that its subject is in."""
        return np.bincount(self.subject)[self.subject]

    @property
    def is_paired(self) -> bool:
        """Whether some subject is in several groups."""
        return bool(self.groups) and bool((self.visits > 1).any())

    @cached_property
    def arms(self) -> dict[str, int]:
        """A number a group. Groups that share subjects, directly or through others, share it."""
        arm = {name: place for place, name in enumerate(sorted(self.groups))}
        first_group: dict[int, str] = {}
        for subject, name in zip(self.subject, self.group, strict=True) if self.groups else ():
            low, high = sorted((arm[name], arm[first_group.setdefault(subject, name)]))
            if low != high:
                arm = {key: low if value == high else value for key, value in arm.items()}
        return arm

    def within_subjects(self, pair: Pair) -> bool:
        """Whether the two groups are compared within subjects."""
        return self.arms[pair[0]] == self.arms[pair[1]]

    @property
    def all_pairs(self) -> list[Pair]:
        """Each pair of groups, the earlier one first; none if the groups are too many."""
        few = len(self.groups) <= MOST_GROUPS_IN_PAIRS
        return list(combinations(self.groups, 2)) if few else []

    @property
    def pairs(self) -> list[Pair]:
        """The pairs to report: each group with the reference, or else all."""
        if self.reference is None:
            return self.all_pairs
        return [(self.reference, name) for name in self.groups[1:] if self.reference in self.groups]


def study_design(samples: Sequence[Sample], settings: StatsSettings) -> StudyDesign:
    """The design that the sheet and the settings give."""
    everyone = all_samples(samples, settings)
    design = everyone.take(np.ones(len(everyone.names), bool))
    if settings.reference is None:
        return design
    reference = _reference(str(settings.reference), design.groups)
    others = (name for name in design.groups if name != reference)
    return replace(design, groups=(reference, *others), reference=reference)


def all_samples(samples: Sequence[Sample], settings: StatsSettings) -> StudyDesign:
    """Every study sample and group, even those that cannot be compared."""
    group, stratum = group_cells(samples, settings.group), strata_cells(samples, settings.strata)
    subject, studied = subject_cells(samples, settings.subject), of_type(samples, "sample")
    numbers: dict[str | int, int] = {}
    injections: dict[tuple[int, str], list[int]] = {}
    for index in studied:
        number = numbers.setdefault(subject[index] or index, len(numbers))
        injections.setdefault((number, group[index]), []).append(index)
    strata = (" + ".join(sorted({stratum[i] for i in own})) for own in injections.values())
    return StudyDesign(
        tuple(map(tuple, injections.values())),
        np.array([samples[own[0]].name for own in injections.values()], object),
        np.array([name for _, name in injections], object),
        np.array([number for number, _ in injections], np.int64),
        np.array(list(strata), object),
        tuple(dict.fromkeys(group[index] for index in sorted(studied) if group[index])),
        None,
    )


def _reference(wanted: str, groups: Sequence[str]) -> str:
    if wanted in groups:
        return wanted
    if len(alike := [name for name in groups if name.casefold() == wanted.casefold()]) == 1:
        return alike[0]
    raise InputError(
        f"stats.reference is '{wanted}', which is not among the groups that can be compared "
        f"(those of at least two samples): {listed(groups) or 'there are none'}."
    )
