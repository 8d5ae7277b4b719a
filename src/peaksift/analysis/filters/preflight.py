"""What each filter needs of the sample sheet. Imports nothing heavy."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from peaksift.core.design import by_batch, column, of_type, refusal
from peaksift.core.samples import Sample


def problems(
    settings: Mapping[str, Any], samples: Sequence[Sample], explicit_settings: Collection[str]
) -> list[str]:
    """Why the filters that were asked for cannot be applied."""
    filters = settings["filters"]
    found = [
        f"The filter '{name}' in filters.apply needs {need}."
        for name in (filters["apply"] if "filters.apply" in explicit_settings else ())
        if (need := lacking(name, samples))
    ]
    if (name := filters["missing"]["rescue_by"]) is not None:
        found += refusal(column, samples, name, "filters.missing.rescue_by")
    if (bounds := filters["blank"]["ratio_range"]) and bounds[0] > bounds[1]:
        found.append("filters.blank.ratio_range must give the lower ratio first.")
    return found


def lacking(name: str, samples: Sequence[Sample]) -> str:
    """What the filter needs and the sheet does not have; "" if it has all."""
    if name in ("blank", "fold-change") and not of_type(samples, "blank"):
        return "blanks, and no injection has the type `blank`"
    if name == "rsd":
        enough = len(of_type(samples, "qc")) > 1
        return "" if enough else "at least two pooled QCs (type `qc`), which the sheet lacks"
    if not of_type(samples, "sample"):
        return "study samples, and no injection has the type `sample`"
    if name == "icc" and not replicate_sets(samples):
        return (
            "at least two pooled QCs (type `qc`) or replicates named in a column `subject`, "
            "which the sheet lacks"
        )
    return ""


def subjects(samples: Sequence[Sample]) -> list[list[int]]:
    """The study samples of each subject. One with no `subject` is a subject by itself."""
    found: dict[tuple[str, str], list[int]] = {}
    for index in of_type(samples, "sample"):
        extra = samples[index].extra
        name = next((cell for key, cell in extra.items() if key.casefold() == "subject"), "")
        found.setdefault((name, "" if name else samples[index].name), []).append(index)
    return list(found.values())


def has_replicates(samples: Sequence[Sample]) -> bool:
    """Whether the column `subject` names several subjects, one of them more than once."""
    return _can_be_fitted(subjects(samples))


def replicate_sets(samples: Sequence[Sample]) -> list[list[list[int]]]:
    """For each fit of the ICC, the injections of each subject.

    Without replicate specimens, the pooled QCs are the replicates of one more subject. There is
    a fit for each batch that allows one, or else one for the whole study.
    """
    if has_replicates(samples):
        everyone = subjects(samples)
    else:
        everyone = [*([index] for index in of_type(samples, "sample")), of_type(samples, "qc")]
    batches: dict[str, list[list[int]]] = {}
    for subject in everyone:
        for batch, members in by_batch(samples, subject).items():
            batches.setdefault(batch, []).append(members)
    fits = [batches[name] for name in sorted(batches) if _can_be_fitted(batches[name])]
    return fits or ([everyone] if _can_be_fitted(everyone) else [])


def _can_be_fitted(replicates: Sequence[Sequence[int]]) -> bool:
    return len(replicates) > 1 and any(len(subject) > 1 for subject in replicates)
