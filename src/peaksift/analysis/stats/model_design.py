"""The terms of the linear model: groups, subjects and the sheet's covariates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peaksift.analysis.stats.design import Pair, StudyDesign
from peaksift.analysis.stats.least_squares import LeastSquaresFit, LinearDesign, least_squares
from peaksift.core.arrays import Flags, Floats
from peaksift.core.design import column, listed
from peaksift.core.errors import InputError
from peaksift.core.notes import note, warn
from peaksift.core.samples import NOT_AVAILABLE, Sample
from peaksift.io.delimited.numbers import MISSING, is_number, parse_number, proven_marks


@dataclass(frozen=True)
class GroupModel:
    """A model of the design's samples that are flagged in `used`, with a contrast a pair."""

    used: Flags
    pairs: list[Pair]
    model: LinearDesign

    def blank_fit(self) -> LeastSquaresFit:
        """The fit of a feature with no gaps, which shows what the design can tell."""
        return least_squares(np.zeros((1, self.used.sum())), self.model, np.zeros(1, bool))


def contrast_pairs(design: StudyDesign) -> list[Pair]:
    """The design's pairs or, where the groups are too many for that, each with the first."""
    return design.pairs or [(design.groups[0], name) for name in design.groups[1:]]


def linear_models(
    samples: Sequence[Sample], design: StudyDesign, covariates: Sequence[str]
) -> list[GroupModel]:
    """One model for all contrasts; but in a paired design, groups that share no subject get theirs.

    A level for each subject would absorb the difference between such groups. On their own they
    are independent samples.
    """
    terms = {name: _covariate(samples, design, name) for name in covariates}
    if not design.groups:
        return []
    known = _with_covariates(design, terms)
    models = _models(design, known, list(terms.values()))
    if terms:
        _check_covariates(design, known, terms, models)
    return models


def _models(design: StudyDesign, known: Flags, terms: list[Floats]) -> list[GroupModel]:
    def model(used: Flags, pairs: list[Pair], block: np.ndarray) -> GroupModel:
        names = np.array(sorted({name for pair in pairs for name in pair} | {*design.group[used]}))
        columns = np.hstack([design.group[used, None] == names, *(term[used] for term in terms)])
        contrasts = np.zeros((len(pairs), columns.shape[1]))
        contrasts[:, : len(names)] = [(names == b) * 1.0 - (names == a) for a, b in pairs]
        return GroupModel(
            used, pairs, LinearDesign(columns.astype(np.float64), contrasts, block[used])
        )

    pairs, one_block = contrast_pairs(design), np.zeros(len(known), np.int64)
    if not design.is_paired:
        return [model(known, pairs, one_block)]
    within = [pair for pair in pairs if design.within_subjects(pair)]
    models = [model(known, within, design.subject)] if within else []
    for pair in pairs:
        if pair not in within:
            models.append(model(known & np.isin(design.group, pair), [pair], one_block))
    return [one for one in models if one.used.any()]


def _covariate(samples: Sequence[Sample], design: StudyDesign, name: str) -> Floats:
    """Samples x terms, NaN for a sample with no value. Technical replicates' terms are averaged."""
    cells = column(samples, name, "stats.covariates")
    studied = [index for own in design.injections for index in own]
    filled = {i: cells[i] for i in studied if cells[i] not in NOT_AVAILABLE}
    numbers = sum(map(is_number, filled.values()))
    words = sum(not is_number(cell) and cell.casefold() not in MISSING for cell in filled.values())
    if name.casefold() == "batch" or words > numbers:
        levels = sorted({cell.casefold() for cell in filled.values()})
        table = np.full((len(levels), len(samples)), np.nan)
        for index, cell in filled.items():
            table[:, index] = [level == cell.casefold() for level in levels]
    else:
        table = _numbers(samples, filled, name)[None]
    if np.isnan(table).all():
        raise InputError(f"stats.covariates names the column '{name}', which is empty.")
    return design.averaged(table).T


def _numbers(samples: Sequence[Sample], cells: dict[int, str], name: str) -> Floats:
    """Centred and scaled, so that the column's unit cannot cost precision."""
    marks = proven_marks(cells.values())
    mark = marks.pop() if len(marks) == 1 else None
    values, faults = np.full(len(samples), np.nan), []
    for index, cell in cells.items():
        try:
            values[index] = parse_number(cell, mark)
        except ValueError as error:
            faults.append(f"{samples[index].name} ({error})")
    if faults:
        raise InputError(
            f"stats.covariates names the column '{name}', which must hold numbers or text, not "
            f"both; check {listed(faults)}. Leave a cell empty if its value is unknown."
        )
    known = values[list(cells)][~np.isnan(values[list(cells)])]
    return (values - known.mean()) / (known.std() if np.ptp(known) else 1) if len(known) else values


def _with_covariates(design: StudyDesign, terms: dict[str, Floats]) -> Flags:
    known = np.ones(len(design.names), bool)
    for name, term in terms.items():
        if (lacking := np.isnan(term).any(axis=1)).any():
            warn(
                f"Samples with no '{name}' were left out of the linear model: "
                f"{listed(design.names[lacking])}.",
                "They still count in the rank tests. Fill their cells, or drop the covariate.",
            )
        known &= ~lacking
    return known


def _check_covariates(
    design: StudyDesign, known: Flags, terms: dict[str, Floats], models: list[GroupModel]
) -> None:
    """Refuse covariates that leave nothing to test, and name those that change nothing."""
    names, possible = listed(terms), _testable(models)
    if not possible:
        raise InputError(
            f"With stats.covariates {names}, no groups can be compared: the covariates go wholly "
            "with the groups, or take as many terms as there are samples with values for them. "
            "Leave out a covariate."
        )
    if lost := [f"{b}_vs_{a}" for a, b in contrast_pairs(design) if (a, b) not in possible]:
        warn(
            f"The linear model cannot tell these contrasts from the covariates ({names}), and "
            f"leaves them empty: {listed(lost)}.",
            "Leave out the covariate that goes wholly with these groups.",
        )
    degrees = [
        sum(one.blank_fit().degrees[0] for one in _models(design, known, [*terms.values()][:count]))
        for count in range(len(terms) + 1)
    ]
    idle = [name for place, name in enumerate(terms) if degrees[place] == degrees[place + 1]]
    if idle and not lost:
        by = "the subjects" if design.is_paired else "a constant"
        note(f"These covariates add nothing to {by} and the other covariates: {listed(idle)}.")


def _testable(models: list[GroupModel]) -> set[Pair]:
    fits = [(one.pairs, one.blank_fit()) for one in models]
    return {
        pair
        for pairs, fit in fits
        for pair, estimate in zip(pairs, fit.estimate[0], strict=True)
        if fit.degrees[0] > 0 and not np.isnan(estimate)
    }
