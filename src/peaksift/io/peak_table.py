"""`peaks.parquet`, written a block at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from peaksift.core.samples import POLARITIES
from peaksift.io.atomic import PathLike, atomic

_NUMBERS = ("mz", "mz_min", "mz_max", "rt", "rt_min", "rt_max", "rt_aligned", "area", "height")
_ROWS_PER_BATCH = 500_000
SCHEMA = pa.schema(
    [
        ("sample", pa.string()),
        ("feature", pa.string()),
        *((name, pa.float64()) for name in _NUMBERS),
        ("filled", pa.bool_()),
        ("shape", pa.float64()),
        ("snr", pa.float64()),
        ("saturated", pa.bool_()),
    ]
)


@contextmanager
def peak_writer(
    path: PathLike, samples: Sequence[str], features: Sequence[str]
) -> Iterator[Callable[[Mapping[str, np.ndarray]], None]]:
    """Yield a function that appends peaks whose `run` and `feature` index the two lists."""
    names, ids = pa.array(samples, pa.string()), pa.array(features, pa.string())
    text = ["sample", "feature"]
    with atomic(path) as scratch, pq.ParquetWriter(scratch, SCHEMA, use_dictionary=text) as writer:
        yield lambda peaks: writer.write_table(peak_rows(peaks, names, ids))


def peak_rows(peaks: Mapping[str, np.ndarray], samples: pa.Array, features: pa.Array) -> pa.Table:
    """Rows of the table, for peaks whose `run` and `feature` index the two arrays of names."""
    columns = {
        "sample": samples.take(peaks["run"]),
        "feature": features.take(pa.array(peaks["feature"], mask=peaks["feature"] < 0)),
        "filled": peaks["filled"],
        "saturated": peaks["flat"] > 0,
    }
    for name in (*_NUMBERS, "shape", "snr"):
        columns[name] = pa.array(peaks[name], mask=np.isnan(peaks[name]))
    return pa.table(columns, SCHEMA)


def join_peak_tables(
    path: PathLike,
    parts: Sequence[PathLike],
    old_ids: Sequence[Sequence[str]],
    new_ids: Sequence[Sequence[str]],
) -> None:
    """The positive and the negative peaks, with their features' new ids and a `polarity`."""
    import pyarrow.compute as pc  # slow to import, and of no use to a study of one polarity

    schema = pq.read_schema(parts[0]).append(pa.field("polarity", pa.string()))
    place, text = schema.get_field_index("feature"), ["sample", "feature", "polarity"]
    with atomic(path) as scratch, pq.ParquetWriter(scratch, schema, use_dictionary=text) as writer:
        for polarity, part, *ids in zip(POLARITIES, parts, old_ids, new_ids, strict=True):
            old, new = (pa.array(names, pa.string()) for names in ids)
            with pq.ParquetFile(part) as file:
                for batch in file.iter_batches(_ROWS_PER_BATCH):
                    columns = [*batch.columns, pa.repeat(polarity, len(batch))]
                    columns[place] = new.take(pc.index_in(columns[place], old))
                    writer.write_table(pa.table(columns, schema=schema))
