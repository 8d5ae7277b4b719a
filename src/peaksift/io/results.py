"""peaksift's own CSV tables, written and read back."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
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
_NEEDS_QUOTES = re.compile('[,"\r\n]')


def write_csv(path: PathLike, table: pd.DataFrame) -> None:
    """Write the columns, not the index: ten significant digits, empty cells for missing values."""
    rows = zip(*(_cells(column) for _, column in table.items()), strict=True)
    _write_rows(path, map(str, table.columns), map(",".join, rows))


def _cells(column: pd.Series) -> list[str]:
    """Formatted a column at a time, as pandas takes several times as long."""
    if pd.api.types.is_float_dtype(column):
        numbers = tuple(column.to_numpy(float, na_value=float("nan")).tolist())
        return ("%.10g\n" * len(numbers) % numbers).replace("nan", "").splitlines()
    codes, values = column.factorize()
    if pd.api.types.is_bool_dtype(column):
        texts = ["true" if value else "false" for value in values]
    else:
        texts = [_cell(str(value)) for value in values.tolist()]
    return np.array([*texts, ""], object)[codes].tolist()  # a missing value has the code -1


def _cell(text: str) -> str:
    text = as_text(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _write_rows(path: PathLike, header: Iterable[str], rows: Iterable[str]) -> None:
    """A row of one empty cell gets quotes, or readers would skip it."""
    with atomic(path) as scratch, open(scratch, "w", encoding="utf-8", newline="") as file:
        file.write(",".join(map(_cell, header)) + "\n")
        file.writelines(row + "\n" if row else '""\n' for row in rows)


def write_areas(path: PathLike, areas: Areas) -> None:
    """Write `feature`, then a column a sample. Row by row, as pandas takes minutes at scale."""
    numbers = ",%.10g" * len(areas.samples)
    rows = (
        _cell(feature) + (numbers % tuple(row.tolist())).replace("nan", "")
        for feature, row in zip(areas.features, areas.values, strict=True)
    )
    _write_rows(path, ("feature", *areas.samples), rows)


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
        if table[name].str.startswith("'").any():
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
