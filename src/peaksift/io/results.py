"""peaksift's own CSV tables, written and read back."""

import csv
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from peaksift.core.errors import InputError
from peaksift.core.features import Areas
from peaksift.io.atomic import PathLike, atomic
from peaksift.io.cells import as_text, unguarded

TEXT_COLUMNS = (
    *("feature", "sample", "subset", "reason", "pattern", "test", "group_order", "contrast"),
    *("compound", "ion", "name", "label", "polarity", "flag", "review"),
    *("formula", "annotation", "adduct", "inchikey", "smiles", "library", "record", "evidence"),
)


def write_csv(path: PathLike, table: pd.DataFrame) -> None:
    """Write the columns, not the index: ten significant digits, empty cells for missing values."""
    with atomic(path) as scratch, open(scratch, "w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(as_text(str(name)) for name in table.columns)
        writer.writerows(zip(*(_cells(column) for _, column in table.items()), strict=True))


def _cells(column: pd.Series) -> list[str]:
    """Formatted a column at a time, as pandas takes several times as long."""
    if pd.api.types.is_float_dtype(column):
        numbers = tuple(column.to_numpy(float, na_value=float("nan")).tolist())
        return ("%.10g\n" * len(numbers) % numbers).replace("nan", "").splitlines()
    cells = column.tolist()
    text = {cell: as_text(str(cell)) for cell in set(cells) if not pd.isna(cell)}
    if pd.api.types.is_bool_dtype(column):
        text = {True: "true", False: "false"}
    return [text.get(cell, "") for cell in cells]


def write_areas(path: PathLike, areas: Areas) -> None:
    """Write `feature`, then a column a sample. Row by row, as pandas takes minutes at scale."""
    numbers = ",%.10g" * len(areas.samples)
    with atomic(path) as scratch, open(scratch, "w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(map(as_text, ("feature", *areas.samples)))
        for feature, row in zip(areas.features, areas.values, strict=True):
            cell = as_text(feature)
            if any(mark in cell for mark in ',"\r\n'):
                cell = '"' + cell.replace('"', '""') + '"'
            file.write(cell + (numbers % tuple(row.tolist())).replace("nan", "") + "\n")


def read_csv(path: PathLike, text_columns: Iterable[str] = TEXT_COLUMNS) -> pd.DataFrame:
    """Read what `write_csv` wrote. The text columns stay text, with "" for an empty cell."""
    try:
        names = list(pd.read_csv(path, nrows=0).columns)
        wanted = set(text_columns)
        text = [name for name in names if unguarded(name) in wanted]
        table = pd.read_csv(
            path,
            dtype=dict.fromkeys(text, str),
            keep_default_na=False,
            na_values={name: [""] for name in names if name not in text},
        )
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read as a peaksift table: {error}") from error
    for name in text:
        table[name] = table[name].map(unguarded)
    return table.rename(columns=unguarded)


def read_sheet_table(path: PathLike) -> pd.DataFrame:
    """`samples.csv` as a table: all text, but for the orders and volumes."""
    return read_csv(path, read_csv(path).columns.difference(["order", "negative_order", "volume"]))


def read_targets(path: PathLike) -> pd.DataFrame:
    """`targets.csv`. A sample may have the name of another column, so take them by place."""
    return read_csv(path, ("name", "feature", "flag"))


def read_json(path: PathLike) -> dict[str, Any]:
    """Read a record that `write_json` wrote, such as `provenance.json`."""
    try:
        record = json.loads(Path(path).read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {error}") from error
    if not isinstance(record, dict):
        raise InputError(f"{path} cannot be read: it holds no JSON object.")
    return record


def write_parquet(path: PathLike, table: pd.DataFrame) -> None:
    """Write the columns, not the index."""
    with atomic(path) as scratch:
        table.to_parquet(scratch, index=False)
