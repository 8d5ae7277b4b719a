"""`samples.csv`: the sample sheet as peaksift understood it, kept with the results."""

import csv
from collections.abc import Sequence
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.core.samples import Sample
from peaksift.io.atomic import PathLike, atomic
from peaksift.io.cells import as_text, unguarded

COLUMNS = ("sample", "file", "type", "group", "batch", "order", "volume")


def write_samples(path: PathLike, samples: Sequence[Sample]) -> None:
    """Write the standard columns, then the sheet's other ones."""
    extras = list(dict.fromkeys(name for sample in samples for name in sample.extra))
    rows = [[*COLUMNS, *extras]]
    for sample in samples:
        order = "" if sample.order is None else f"{sample.order:.15g}"
        row = [sample.name, str(sample.file or ""), sample.type, sample.group or "", sample.batch]
        rows.append([*row, order, f"{sample.volume:.15g}"])
        rows[-1] += [sample.extra.get(name, "") for name in extras]
    with atomic(path) as scratch, open(scratch, "w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(map(as_text, row) for row in rows)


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
    return Sample(
        row["sample"],
        Path(row["file"]) if row["file"] else None,
        row["type"],
        row["group"] or None,
        row["batch"],
        float(row["order"]) if row["order"] else None,
        float(row["volume"]),
        {name: cell for name, cell in row.items() if name not in COLUMNS},
    )
