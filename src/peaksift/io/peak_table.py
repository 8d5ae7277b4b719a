"""`peaks.parquet`, written a block at a time."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from peaksift.io.atomic import PathLike, atomic

_NUMBERS = ("mz", "mz_min", "mz_max", "rt", "rt_min", "rt_max", "rt_aligned", "area", "height")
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

        def append(peaks: Mapping[str, np.ndarray]) -> None:
            columns = {
                "sample": names.take(peaks["run"]),
                "feature": ids.take(pa.array(peaks["feature"], mask=peaks["feature"] < 0)),
                "filled": peaks["filled"],
                "saturated": peaks["flat"] > 0,
            }
            for name in (*_NUMBERS, "shape", "snr"):
                columns[name] = pa.array(peaks[name], mask=np.isnan(peaks[name]))
            writer.write_table(pa.table(columns, SCHEMA))

        yield append
