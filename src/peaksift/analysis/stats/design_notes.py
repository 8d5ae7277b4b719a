"""The design in words, and all that is doubtful about it or left out of it."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from peaksift.analysis.stats.confounding import confounders
from peaksift.analysis.stats.design import MOST_GROUPS_IN_PAIRS, StudyDesign, all_samples
from peaksift.analysis.stats.permutation import is_permutable
from peaksift.analysis.stats.settings import StatsSettings
from peaksift.analysis.stats.subject_checks import check_subjects
from peaksift.core.design import listed
from peaksift.core.notes import note, warn
from peaksift.core.samples import NOT_AVAILABLE, Sample

# Paired tests learn nothing from a subject seen once; this share of them is worth a warning.
_MANY_SEEN_ONCE = 0.5


def design_in_words(design: StudyDesign, settings: StatsSettings) -> str:
    """The design as it was understood; nothing if no groups are compared."""
    if not design.groups:
        return ""
    sizes, subjects = Counter(design.group), len(set(design.subject))
    groups = listed(f"{name} (n = {sizes[name]})" for name in design.groups)
    if not design.is_paired:
        kind = "subjects" if design.has_replicates else "samples"
        words = f"{subjects} independent {kind} in the groups {groups}."
    else:
        kind = "Paired" if len(design.groups) == 2 else "Repeated measures"
        words = f"{kind}: {subjects} subjects in the groups {groups}."
        if len(arms := _arms(design)) > 1:
            shared = "; ".join(" and ".join(arm) for arm in arms if len(arm) > 1)
            words += f" Compared within subjects: {shared}. Other pairs share no subject."
        if incomplete := len(set(design.subject[design.visits < _expected_visits(design)])):
            words += f" A visit is missing for {incomplete} of the subjects."
    if design.has_replicates:
        words += (
            f" Technical replicates were averaged: {sum(map(len, design.injections))} injections "
            f"to {len(design.names)} samples."
        )
    if design.reference is not None:
        words += f" The reference is {design.reference}."
    if settings.covariates:
        words += f" Covariates of the linear model: {listed(settings.covariates)}."
    return words


def _arms(design: StudyDesign) -> list[list[str]]:
    arms: dict[int, list[str]] = {}
    for name in design.groups:
        arms.setdefault(design.arms[name], []).append(name)
    return list(arms.values())


def _expected_visits(design: StudyDesign) -> np.ndarray:
    sizes = Counter(design.arms.values())
    return np.array([sizes[design.arms[name]] for name in design.group])


def explain_design(samples: Sequence[Sample], design: StudyDesign, settings: StatsSettings) -> None:
    """Give the notes and warnings that the sheet alone calls for."""
    _explain_groups(all_samples(samples, settings), design, settings)
    if not design.groups:
        return
    check_subjects(samples, design, settings)
    _explain_pairing(design)
    _explain_strata(design, settings)
    for found in confounders(samples, design, settings.covariates):
        warn(found.message, found.advice)


def _explain_groups(everyone: StudyDesign, design: StudyDesign, settings: StatsSettings) -> None:
    sizes = Counter(everyone.group)
    replicates = " A subject's injections in a group count as one sample." * everyone.has_replicates
    if not everyone.groups:
        note(
            "Group statistics were skipped: no study sample has a group.",
            "Add a `group` column to the sample sheet, or name another column in stats.group.",
        )
    elif not design.groups:
        counts = listed(f"{name} (n = {sizes[name]})" for name in everyone.groups)
        warn(
            "Group statistics were skipped: they need two groups of at least two samples each, "
            f"and the groups are {counts}.{replicates}",
            "Add replicates, or name another column of the sheet in stats.group.",
        )
    elif small := [name for name in everyone.groups if name not in design.groups]:
        warn(
            f"Groups of one sample were left out of the statistics: {listed(small)}. "
            f"The other {len(design.groups)} groups were compared.{replicates}",
            "Check the spelling of the group's name, or add replicates.",
        )
    absent = [name for name in everyone.groups if name in NOT_AVAILABLE]
    if settings.group != "group" and absent:  # the sheet's reader has warned of `group`
        warn(
            f"In the sheet's column '{settings.group}', {listed(absent)} is taken as a group.",
            "If it stands for a missing value, give those samples a group or remove their rows.",
        )
    if design.groups and not design.pairs:
        note(
            f"With {len(design.groups)} groups, more than {MOST_GROUPS_IN_PAIRS}, the rank tests "
            "and PERMANOVA of pairs of groups were skipped, and the linear model compares each "
            f"group with {design.groups[0]}.",
            "Name the group to compare the others with in stats.reference.",
        )


def _explain_pairing(design: StudyDesign) -> None:
    expected = _expected_visits(design) > 1
    alone = expected & (design.visits == 1)
    if not alone.any():
        return
    message = (
        f"{alone.sum()} of {len(set(design.subject[expected]))} subjects are in one group only, "
        f"and add nothing to the tests within subjects: {listed(design.names[alone])}."
    )
    if alone.sum() > _MANY_SEEN_ONCE * len(set(design.subject[expected])):
        warn(
            message,
            f"Check the subjects of {listed(design.names[design.visits > 1])}. If the study is "
            "not paired, give each subject a name of its own, or keep one sample of each.",
        )
    else:
        note(message)


def _explain_strata(design: StudyDesign, settings: StatsSettings) -> None:
    if settings.strata is None:
        return
    if len(set(design.stratum)) == 1:
        note(f"All samples have the same '{settings.strata}', so it restricts no permutation.")
    if not is_permutable(design):
        whose = " of one subject" if design.is_paired else ""
        warn(
            f"No value of '{settings.strata}' holds more than one group{whose}, so permutations "
            "within it test nothing: PERMANOVA and the test of dispersion have no p-values.",
            "The groups are confounded with the strata. Choose other strata, or none.",
        )
