"""`samples.csv`: the sample sheet as peaksift understood it, kept with the results."""

import csv
from collections.abc import Sequence
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.core.samples import Sample, has_both_polarities
from peaksift.io.atomic import PathLike, atomic
from peaksift.io.cells import as_text, unguarded

COLUMNS = ("sample", "file", "type", "group", "batch", "order", "volume")
NEGATIVE_COLUMNS = ("negative_file", "negative_batch", "negative_order")


def write_samples(path: PathLike, samples: Sequence[Sample]) -> None:
    """Write the standard columns, then the sheet's other ones."""
    extras = list(dict.fromkeys(name for sample in samples for name in sample.extra))
    both = has_both_polarities(samples)
    rows = [[*COLUMNS, *(NEGATIVE_COLUMNS if both else ()), *extras]]
    for sample in samples:
        row = [sample.name, str(sample.file or ""), sample.type, sample.group or "", sample.batch]
        rows.append([*row, _cell(sample.order), _cell(sample.volume)])
        if both:
            file_and_batch = str(sample.negative_file or ""), sample.negative_batch or ""
            rows[-1] += [*file_and_batch, _cell(sample.negative_order)]
        rows[-1] += [sample.extra.get(name, "") for name in extras]
    with atomic(path) as scratch, open(scratch, "w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(map(as_text, row) for row in rows)


def _cell(number: float | None) -> str:
    return "" if number is None else f"{number:.15g}"


def read_samples(path: PathLike) -> tuple[Sample, ...]:
    """Read what `write_samples` wrote, finding the columns by name."""
    try:
        with open(path, encoding="utf-8-sig", newline="") as file:
            header, *rows = ([unguarded(cell) for cell in row] for row in csv.reader(file))
        return tuple(_sample(dict(zip(header, row, strict=True))) for row in rows if row)
    except (OSError, KeyError, ValueError, csv.Error) as error:
        cause = f"it lacks the column {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path} cannot be read as peaksift's samples: {cause}") from error


def _sample(row: dict[str, str]) -> Sample:
    both = row.keys() >= set(NEGATIVE_COLUMNS)
    file, batch, order = (row.pop(name) if both else "" for name in NEGATIVE_COLUMNS)
    return Sample(
        row["sample"],
        Path(row["file"]) if row["file"] else None,
        row["type"],
        row["group"] or None,
        row["batch"],
        float(row["order"]) if row["order"] else None,
        float(row["volume"]),
        {name: cell for name, cell in row.items() if name not in COLUMNS},
        Path(file) if file else None,
        batch or None,
        float(order) if order else None,
    )
