"""`peaks.parquet` with the corrected peaks in it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from peaksift.io.atomic import PathLike, atomic


@dataclass(frozen=True)
class PeakChanges:
    """For some features, the samples whose peaks are `replaced`; and the `new` peaks."""

    replaced: Mapping[str, Collection[str]]
    new: Sequence[pa.Table]


def write_changed_peaks(path: PathLike, source: PathLike, changes: PeakChanges) -> None:
    """Copy the table a block at a time. The new peaks come last."""
    features = pa.array(list(changes.replaced), pa.string())
    with atomic(path) as scratch, pq.ParquetFile(source) as old:
        schema = old.schema_arrow
        text = [field.name for field in schema if field.type == pa.string()]
        with pq.ParquetWriter(scratch, schema, use_dictionary=text) as writer:
            for group in range(old.num_row_groups):
                block = old.read_row_group(group)
                rows = np.flatnonzero(pc.is_in(block["feature"], features))
                pairs = block.select(["feature", "sample"]).take(rows).to_pylist()
                stays = np.ones(len(block), bool)
                stays[rows] = [p["sample"] not in changes.replaced[p["feature"]] for p in pairs]
                writer.write_table(block.filter(stays))
            for table in changes.new:
                writer.write_table(table.select(schema.names))
