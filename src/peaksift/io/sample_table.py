"""`samples.csv`: the sample sheet as peaksift understood it, kept with the results."""

import csv
from collections.abc import Sequence
from pathlib import Path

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
    """Read what `write_samples` wrote."""
    with open(path, encoding="utf-8", newline="") as file:
        header, *rows = ([unguarded(cell) for cell in row] for row in csv.reader(file))
    return tuple(
        Sample(
            name,
            Path(run) if run else None,
            kind,
            group or None,
            batch,
            float(order) if order else None,
            float(volume),
            dict(zip(header[len(COLUMNS) :], extra, strict=True)),
        )
        for name, run, kind, group, batch, order, volume, *extra in rows
    )
