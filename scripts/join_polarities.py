"""Join the positive and the negative features into one study."""

import pandas as pd

from peaksift.core.features import Areas, Traces
from peaksift.core.quality import RunQuality
from peaksift.io.peak_table import join_peak_tables
from peaksift.io.records import load_record, save_record
from peaksift.io.results import write_areas, write_parquet
from peaksift.processing.join_polarities import join_areas, join_quality, join_traces, joined_ids
from peaksift.workflow.job import Job

with Job(snakemake):
    inputs, outputs, sheet = snakemake.input, snakemake.output, tuple(snakemake.params.sheet)
    parts = [load_record(path, Areas, mapped=True) for path in inputs.areas]
    positive, negative = joined_ids(parts)
    ids = positive + negative
    areas = join_areas(parts, ids, sheet)
    write_areas(outputs.areas_csv, areas)
    save_record(outputs.areas, areas)
    metrics = pd.concat(map(pd.read_parquet, inputs.metrics), ignore_index=True)
    write_parquet(outputs.metrics, metrics.assign(feature=pd.Series(ids, dtype=str)))
    traces = [load_record(path, Traces, mapped=True) for path in inputs.traces]
    save_record(outputs.traces, join_traces(traces, ids, sheet))
    qualities = [load_record(path, RunQuality) for path in inputs.quality]
    save_record(outputs.quality, join_quality(qualities, sheet))
    old_ids = [part.features for part in parts]
    join_peak_tables(outputs.peaks, inputs.peaks, old_ids, [positive, negative])
