"""Questions about a study's design that its sample sheet answers."""

from collections.abc import Callable, Iterable, Sequence
from difflib import get_close_matches

from peaksift.core.errors import InputError
from peaksift.core.samples import Sample

_STANDARD_COLUMNS = ("sample", "type", "group", "batch", "order", "volume")


def of_type(samples: Sequence[Sample], kind: str) -> list[int]:
    """The positions of one type's injections, by name, so the sheet's order changes nothing."""
    chosen = (index for index, sample in enumerate(samples) if sample.type == kind)
    return sorted(chosen, key=lambda index: samples[index].name)


def by_batch(samples: Sequence[Sample], positions: Iterable[int]) -> dict[str, list[int]]:
    """The positions split by batch, batches in order of name."""
    batches: dict[str, list[int]] = {}
    for index in positions:
        batches.setdefault(samples[index].batch, []).append(index)
    return dict(sorted(batches.items()))


def column(samples: Sequence[Sample], name: str, setting: str) -> list[str]:
    """The cells of the sheet's column that `setting` names, as text; "" where one is empty."""
    names = [*_STANDARD_COLUMNS, *dict.fromkeys(key for s in samples for key in s.extra)]
    matches = [key for key in names if key == name] or [
        key for key in names if key.casefold() == name.strip().casefold()
    ]
    if not matches:
        hint = "".join(f" Did you mean '{key}'?" for key in get_close_matches(name, names, 1))
        raise InputError(
            f"{setting} names the column '{name}', which the sample sheet lacks.{hint} "
            f"Its columns are: {', '.join(names)}."
        )
    return [_cell(sample, matches[0]) for sample in samples]


def full_column(samples: Sequence[Sample], name: str, setting: str) -> list[str]:
    """Like `column`, but every study sample must have a value."""
    cells = column(samples, name, setting)
    empty = [samples[index].name for index in of_type(samples, "sample") if not cells[index]]
    if empty:
        raise InputError(
            f"{setting} names the column '{name}' of the sample sheet, which is empty for "
            f"{listed(empty)}."
        )
    return cells


def refusal(check: Callable[..., object], *arguments: object) -> list[str]:
    """The message with which `check` refuses the arguments, if it does."""
    try:
        check(*arguments)
    except InputError as error:
        return [str(error)]
    return []


def listed(names: Iterable[str], most: int = 12) -> str:
    """Names for a message; a long list is cut short."""
    every = list(names)
    rest = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(every[:most]) + rest


def _cell(sample: Sample, name: str) -> str:
    if name not in _STANDARD_COLUMNS:
        return sample.extra.get(name, "").strip()
    value = getattr(sample, "name" if name == "sample" else name)
    return f"{value:.15g}" if isinstance(value, float) else str(value or "")
