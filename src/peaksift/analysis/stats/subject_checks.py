"""Signs that the sheet's subjects are not what the tests take them for."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

from peaksift.analysis.stats.design import StudyDesign
from peaksift.analysis.stats.preflight import group_cells, subject_cells
from peaksift.analysis.stats.settings import StatsSettings
from peaksift.core.design import column, listed
from peaksift.core.notes import note, warn
from peaksift.core.samples import NOT_AVAILABLE, Sample
from peaksift.io.delimited.numbers import is_number

_LIKE_SUBJECT = re.compile(
    r"(subjects?|patient|participant|donor|individual|volunteer|animal|mouse|rat)"
    r"[\W_]*(id|no|number|name|code)?"
)
# Headings that describe the injection, and so differ between true replicates.
_OF_INJECTION = re.compile(
    r"(tech\w*?[\W_]*)?rep(licate|eat)?([\W_]*(id|no|number))?|inj.*|run.*|acqui.*|.*file.*|path"
    r"|vial.*|well|plate|tray|position|polarity|(comment|note|remark)s?|(sample[\W_]*)?(id|name)"
)
# What a subject keeps from visit to visit, even if it goes with the groups.
_TRAITS = ("sex", "gender", "genotype", "strain", "species")


def check_subjects(samples: Sequence[Sample], design: StudyDesign, settings: StatsSettings) -> None:
    """Warn where replicates may be separate samples, or one name may stand for several subjects."""
    subject = subject_cells(samples, settings.subject)
    compared = [index for own in design.injections for index in own]
    headings = ["group", *dict.fromkeys(key for index in compared for key in samples[index].extra)]
    used = {settings.group.casefold(), (settings.subject or "").casefold()}
    others = {
        heading: column(samples, heading, "") for heading in headings
        if heading.casefold() not in used
    }  # fmt: skip
    if not any(subject[index] for index in compared):
        if settings.subject is not None:
            _offer_subjects(others, compared)
        return
    _check_names(samples, subject, compared)
    visits: dict[int, list[int]] = {}
    for number, own in zip(design.subject, design.injections, strict=True):
        visits.setdefault(number, []).extend(own)
    group = group_cells(samples, settings.group)
    covariates = {name.casefold() for name in settings.covariates}
    for heading, cells in others.items():
        if _OF_INJECTION.fullmatch(heading.casefold()):
            continue
        if mixed := _differing(cells, design.injections):
            warn(
                f"Injections that were averaged as technical replicates differ in '{heading}': "
                f"{_examples(mixed, subject, cells)}.",
                "If they are separate samples, such as time points, put that into their groups "
                "(`treated_day7`). If they are different subjects, name them apart.",
            )
        elif (mixed := _differing(cells, visits.values())) and (
            heading.casefold() in _TRAITS
            or not (
                heading.casefold() in covariates
                or _goes_with(cells, group, compared)
                or _is_measured_at_each_visit(heading, cells, mixed, design)
            )
        ):
            warn(
                f"Samples that were paired as one subject's differ in '{heading}': "
                f"{_examples(mixed, subject, cells)}.",
                "If they are different subjects, as when each group is numbered from 1, name "
                "them apart. If it changes between visits, it can be one of stats.covariates.",
            )


def _values(cells: list[str], injections: Iterable[int]) -> list[str]:
    known = {cells[i].casefold(): cells[i] for i in injections if cells[i] not in NOT_AVAILABLE}
    return sorted(known.values())


def _differing(cells: list[str], sets: Iterable[Sequence[int]]) -> list[Sequence[int]]:
    return [own for own in sets if len(_values(cells, own)) > 1]


def _examples(mixed: list[Sequence[int]], subject: list[str], cells: list[str]) -> str:
    each = (f"{subject[own[0]]} ({listed(_values(cells, own), 3)})" for own in mixed)
    return listed(dict.fromkeys(each), 5)


def _goes_with(cells: list[str], group: list[str], compared: list[int]) -> bool:
    """Whether each group has one value, as a column of days beside `before` and `after` does."""
    return len({(group[i], cells[i]) for i in compared}) == len({group[i] for i in compared})


def _is_measured_at_each_visit(
    heading: str, cells: list[str], mixed: list[Sequence[int]], design: StudyDesign
) -> bool:
    """A number that changes in most subjects, such as a weight. An age should hardly change."""
    numbers = all(is_number(value) for own in mixed for value in _values(cells, own))
    recurring = len(set(design.subject[design.visits > 1]))
    return numbers and 2 * len(mixed) > recurring and heading.casefold() != "age"


def _check_names(samples: Sequence[Sample], subject: list[str], compared: list[int]) -> None:
    if unnamed := [samples[index].name for index in compared if not subject[index]]:
        note(f"These have no subject, and each counts as a subject of its own: {listed(unnamed)}.")
    spellings: dict[str, set[str]] = {}
    for name in filter(None, (subject[index] for index in compared)):
        plain = re.sub(r"(?<!\d)0+(?=\d)|\s", "", name.casefold())
        spellings.setdefault(plain, set()).add(name)
    if alike := [" and ".join(sorted(names)) for names in spellings.values() if len(names) > 1]:
        warn(
            f"These subjects are spelled almost alike, and were kept apart: {listed(alike)}.",
            "If they are one subject, spell it one way.",
        )


def _offer_subjects(others: dict[str, list[str]], compared: list[int]) -> None:
    for heading, cells in others.items():
        counts = Counter(cells[index] for index in compared if cells[index] not in NOT_AVAILABLE)
        if _LIKE_SUBJECT.fullmatch(heading.casefold()) and 1 < len(counts) < counts.total():
            warn(
                f"Every injection was tested as an independent sample, though values repeat in "
                f"the sheet's column '{heading}'.",
                "If it names the subjects, head it `subject` or name it in stats.subject. "
                "If not, set stats.subject to null.",
            )
