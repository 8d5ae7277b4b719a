"""Parquet columns in and out without pandas, whose import takes longer than a short job.

pyarrow imports pandas on any conversion to or from NumPy or lists, so buffers are used instead.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from peaksift.core.arrays import Floats
from peaksift.io.atomic import PathLike, atomic


def read_numbers(path: PathLike, names: Sequence[str]) -> dict[str, Floats]:
    """These columns, with NaN for an empty cell and for a column that the table lacks."""
    with pq.ParquetFile(path) as file:
        found = [name for name in names if name in file.schema_arrow.names]
        table, rows = file.read(found, use_threads=False), file.metadata.num_rows
    return {
        name: np.array(table[name].to_pylist() if name in found else [None] * rows, np.float64)
        for name in names
    }


def read_texts(path: PathLike, names: Sequence[str]) -> dict[str, list[str]]:
    """These columns, with "" for an empty cell and for a column that the table lacks."""
    with pq.ParquetFile(path) as file:
        found = [name for name in names if name in file.schema_arrow.names]
        table, rows = file.read(found, use_threads=False), file.metadata.num_rows
    return {
        name: [cell or "" for cell in table[name].to_pylist()] if name in found else [""] * rows
        for name in names
    }


def write_columns(path: PathLike, columns: Mapping[str, Sequence[str] | np.ndarray]) -> None:
    """Write columns of text, of flags and of numbers."""
    arrays = [_array(v) if isinstance(v, np.ndarray) else _texts(v) for v in columns.values()]
    with atomic(path) as scratch:
        pq.write_table(pa.Table.from_arrays(arrays, names=list(columns)), scratch)


def _array(values: np.ndarray) -> pa.Array:
    if values.dtype != np.bool_:
        numbers = pa.py_buffer(np.ascontiguousarray(values, np.float64))
        return pa.Array.from_buffers(pa.float64(), len(values), [None, numbers])
    bits = pa.py_buffer(np.packbits(values, bitorder="little"))
    return pa.Array.from_buffers(pa.bool_(), len(values), [None, bits])


def _texts(values: Sequence[str]) -> pa.Array:
    encoded = [value.encode() for value in values]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(values), buffers)
