"""Which of a study's runs are positive, and which negative."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from peaksift.core.design import listed
from peaksift.core.errors import InputError
from peaksift.core.notes import note, warn
from peaksift.core.samples import POLARITIES, Sample, has_both_polarities


def with_polarities(
    samples: Sequence[Sample], stated: Mapping[Path, Collection[str]], setting: str
) -> tuple[tuple[Sample, ...], str]:
    """The samples with the runs to use, and the polarity in force. `stated` are each file's."""
    if setting in POLARITIES:
        return tuple(sample.in_polarity(setting) for sample in samples), setting
    found = {polarity for polarities in stated.values() for polarity in polarities}
    if len(found) < 2 and not has_both_polarities(samples):
        if setting == "both":
            only = f"only {found.pop()} scans" if found else "no polarity"
            note(f"The polarity is set to both, but the runs state {only}.")
        return tuple(samples), "auto"
    if silent := [s.file for s in samples if s.file and not (s.negative_file or stated[s.file])]:
        raise InputError(
            "The study has both polarities, but these runs do not state theirs: "
            f"{listed(map(str, silent))}. Convert them again, or take them out of the sheet."
        )
    split = tuple(
        s if s.negative_file or not s.file else _split(s, stated[s.file]) for s in samples
    )
    _check_pairs(split)
    return split, "both"


def _split(sample: Sample, stated: Collection[str]) -> Sample:
    return replace(
        sample,
        file=sample.file if "positive" in stated else None,
        negative_file=sample.file if "negative" in stated else None,
    )


def _check_pairs(samples: Sequence[Sample]) -> None:
    only = {
        "positive": [sample.name for sample in samples if not sample.negative_file],
        "negative": [sample.name for sample in samples if not sample.file],
    }
    sides = " and ".join(f"{len(n)} {side} ({listed(n, 6)})" for side, n in only.items() if n)
    cure = "Give a sample's positive and negative run the same name in the sheet's column `sample`."
    if sum(map(len, only.values())) == len(samples):
        raise InputError(f"The runs differ in polarity, and no sample has both: {sides}. {cure}")
    if sides:
        warn(
            f"Some samples were measured in one polarity only: {sides}. They have no areas for "
            "the other polarity's features.",
            cure,
        )
