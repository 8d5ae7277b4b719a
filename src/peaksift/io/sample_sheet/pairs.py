"""A sample's positive and negative run, as one sample."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from peaksift.core.design import listed
from peaksift.core.errors import InputError
from peaksift.core.notes import note
from peaksift.core.samples import POLARITIES, Sample
from peaksift.io.sample_sheet.matching import FILE_NAME

_WORD = re.compile(r"(pos(?:itive)?|neg(?:ative)?)", re.IGNORECASE)
_SEPARATORS = " _.-"
_POLARITY_HEADING = re.compile(r"(?:scan|ion|ioni[sz]ation|ms)?[ _]?(?:polarity|mode)", re.I)
_POLARITY_CELLS = {"+": "positive", "-": "negative", "pos": "positive", "neg": "negative"}
_SUBJECT = "subject"


def join_rows(rows: Sequence[Sample], places: Sequence[str], problems: list[str]) -> list[Sample]:
    """One sample for each name of a sheet. Only a positive and a negative run may share one."""
    by_name: dict[str, list[int]] = defaultdict(list)
    for number, row in enumerate(rows):
        by_name[row.name].append(number)
    samples, pairs = [], []
    for name, numbers in by_name.items():
        own, where = [rows[n] for n in numbers], " and ".join(places[n] for n in numbers[:2])
        sides = [_polarity_of_row(row) for row in own] if len(own) == 2 else []
        if set(sides) == set(POLARITIES):
            positive, negative = own if sides[0] == "positive" else own[::-1]
            pairs.append((where, positive, negative))
            samples.append(_joined(positive, negative))
            continue
        samples.append(own[0])
        if name and len(own) > 1:
            files = [str(row.file or row.extra.get(FILE_NAME, "")) for row in own]
            problems.append(
                f"{where} are both named {name!r}{f' ({listed(files)})' if all(files) else ''}. "
                "Give each its own name in the column 'sample'. Only a sample's positive and "
                "negative run share one."
            )
    _check_pairs(pairs, problems)
    return samples


def join_named_runs(runs: Sequence[Sample], folder: Path) -> list[Sample]:
    """One sample for `x_pos` and `x_neg`, or `pos/x` and `neg/x`, if their scans agree with that.

    Positive and negative controls that were measured in one polarity stay apart.
    """
    alike: dict[tuple[str, ...], list[tuple[list[str], Sample]]] = defaultdict(list)
    for run in runs:
        parts = _WORD.split(str(Path(run.file or "").relative_to(folder).with_name(run.name)))
        words = [word[:3].lower() for word in parts[1::2]]
        alike[tuple(part.casefold() for part in parts[::2])].append((words, run))
    joined = {run.file: run for run in runs}
    for some in (some for some in alike.values() if len(some) > 1):
        stated = {run.file: _stated_polarity(run.file) for _, run in some}
        free = [(words, run) for words, run in some if stated[run.file] == "negative"]
        for words, run in sorted(some, key=lambda one: one[0].count("pos")):
            changes = [_changes(words, other) for other, _ in free]
            if stated[run.file] == "positive" and any(changes):
                fewest = min(filter(None, changes), key=sum)
                partner = free.pop(changes.index(fewest))[1]
                name = _without_words(run.name, fewest)
                joined[run.file] = replace(run, name=name, negative_file=partner.file)
                del joined[partner.file]
    return list(joined.values())


def _changes(words: list[str], others: list[str]) -> list[bool]:
    """Which words turn from `pos` to `neg`; empty if any turns the other way."""
    pairs = list(zip(words, others, strict=True))
    return [] if ("neg", "pos") in pairs else [one != other for one, other in pairs]


def _without_words(name: str, dropped: list[bool]) -> str:
    """The name without these of its path's words for a polarity."""
    parts = _WORD.split(name)
    kept, count = parts[0], len(parts) // 2
    for word, after, drop in zip(parts[1::2], parts[2::2], dropped[-count:], strict=False):
        between = drop and after[:1] in _SEPARATORS
        kept = (kept.rstrip(_SEPARATORS) if between else kept) + ("" if drop else word) + after
    return kept.strip(_SEPARATORS) or name


def _stated_polarity(file: Path | None) -> str | None:
    """That of a run's first scans: `both` if it switches, and None if it states none."""
    from peaksift.io.raw.header import read_header

    try:
        stated = read_header(file).polarities if file else frozenset()
    except InputError:  # reported when the runs are checked
        return None
    return "both" if len(stated) > 1 else next(iter(stated), None)


def _polarity_of_row(row: Sample) -> str | None:
    """What the run states, or else the sheet, or else the last such word of the file's path."""
    cells = [cell for heading, cell in row.extra.items() if _POLARITY_HEADING.fullmatch(heading)]
    words = _WORD.findall(str(row.file or row.extra.get(FILE_NAME, "")))[-1:]
    written = (_POLARITY_CELLS.get(word[:3].lower()) for word in [*cells, *words])
    return _stated_polarity(row.file) or next(filter(None, written), None)


def _joined(positive: Sample, negative: Sample) -> Sample:
    extra = {heading: cell or negative.extra[heading] for heading, cell in positive.extra.items()}
    sample = replace(positive, group=positive.group or negative.group, extra=extra)
    if not negative.file:  # a sheet for a feature table
        return sample
    return replace(
        sample,
        negative_file=negative.file,
        negative_batch=negative.batch,
        negative_order=negative.order,
    )


def _check_pairs(pairs: Sequence[tuple[str, Sample, Sample]], problems: list[str]) -> None:
    """A polarity may have its own volume, if that is the same multiple for every sample."""
    ratios = [round(negative.volume / positive.volume, 6) for _, positive, negative in pairs]
    others: dict[str, None] = {}
    for (where, one, other), ratio in zip(pairs, ratios, strict=True):
        cells = {"type": (one.type, other.type), "group": (one.group, other.group)}
        cells |= {heading: (cell, other.extra[heading]) for heading, cell in one.extra.items()}
        differing = [heading for heading, (a, b) in cells.items() if a and b and a != b]
        if ratio != max(ratios, key=ratios.count):
            differing.append("volume")
        for heading in differing:
            if heading.lower() in ("type", "group", "volume", _SUBJECT):
                problems.append(
                    f"{where} are the two runs of {one.name!r}, but differ in {heading!r}."
                )
            elif heading != FILE_NAME and not _POLARITY_HEADING.fullmatch(heading):
                others[heading] = None
    if others:
        note(f"Where a sample's two rows differ in {listed(others)}, the positive run's is used.")
