"""MetaboAnalyst's tables: samples in columns or in rows, with their classes after their names."""

from collections.abc import Sequence
from dataclasses import replace

from peaksift.core.notes import note
from peaksift.core.samples import Sample
from peaksift.io.delimited.grid import Grid, listed
from peaksift.io.delimited.numbers import MISSING, is_number
from peaksift.io.delimited.rows import JOIN, key
from peaksift.io.feature_tables.coordinates import mz_axis
from peaksift.io.sample_sheet.matching import match_samples

_CLASSES = {"label", "labels", "class", "group", "groups", "condition", "phenotype"}
_FACTORS = _CLASSES | {"type", "sampletype", "batch", "order", "injectionorder"}


def features_in_rows(grid: Grid, samples: Sequence[Sample] | None) -> Grid:
    """The table with one row a feature, and without the rows that describe samples."""
    turned = _has_samples_in_rows(grid, samples)
    if turned:
        grid = _transposed(grid)
    skipped = 0
    while skipped < len(grid) and describes_samples(grid.cells(skipped), turned):
        skipped += 1
    if not skipped:
        return grid
    note(
        f"In {grid.source}, {listed(grid.texts(0)[:skipped])} describes the samples and is no "
        "feature. Types and groups are taken from the sheet."
    )
    grid = replace(grid, records=grid.records[skipped:], short_rows=())
    return grid if mz_axis(grid).columns else replace(grid, header=("feature", *grid.header[1:]))


def _has_samples_in_rows(grid: Grid, samples: Sequence[Sample] | None) -> bool:
    if samples is None:
        return grid.keys[0].startswith("sample") and bool(_CLASSES.intersection(grid.keys[1:2]))
    across = len(match_samples(samples, [(name,) for name in grid.header[1:]]))
    if 2 * across > len(samples):
        return False
    return len(match_samples(samples, [(name,) for name in grid.texts(0)])) > across


def _transposed(grid: Grid) -> Grid:
    header, *rows = zip(grid.header, *(row.split(JOIN) for _, row in grid.records), strict=True)
    records = [(number, JOIN.join(row)) for number, row in enumerate(rows, 2) if row[0]]
    source = f"{grid.source} (with rows and columns swapped)"
    return Grid(source, (header[0], *grid.texts(0)), records, (), grid.delimiter)


def describes_samples(cells: list[str], turned: bool = False) -> bool:
    """Whether a row holds the samples' classes, batches or the like."""
    values = [cell for cell in cells[1:] if cell.casefold() not in MISSING]
    words = bool(values) and not any(is_number(value) or value[0] == "#" for value in values)
    return key(cells[0]) in _FACTORS or (words and (turned or len(values) > 1))
