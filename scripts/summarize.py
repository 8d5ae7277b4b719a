"""Put the runs' measurements together: areas, peaks, metrics and short traces."""

from functools import partial

import pandas as pd

from peaksift.core.features import FeatureBounds
from peaksift.core.samples import Sample
from peaksift.io.peak_table import peak_writer
from peaksift.io.records import load_record, save_record
from peaksift.io.results import write_areas, write_parquet
from peaksift.processing.detect.estimates import Estimates, check_same_mode, polarity_of_runs
from peaksift.processing.group.grouping import Members
from peaksift.processing.group.integration import Integration
from peaksift.processing.quantify.rows import Measured
from peaksift.processing.quantify.summary import Runs, summarize
from peaksift.processing.quantify.zeros import warn_of_zeros
from peaksift.workflow.job import Job

with Job(snakemake):
    inputs, outputs = snakemake.input, snakemake.output
    names, types = zip(*((run["name"], run["type"]) for run in snakemake.params.runs), strict=True)
    runs = Runs(names, types, tuple(snakemake.params.sheet))
    boxes = load_record(inputs.boxes, FeatureBounds)
    half_width = load_record(inputs.members, Members, mapped=True).half_width
    flags = load_record(inputs.integration, Integration, mapped=True).flags
    chunks = [partial(load_record, path, Measured, mapped=True) for path in inputs.measured]
    with peak_writer(outputs.peaks, names, boxes.ids) as emit:
        summary = summarize(chunks, boxes, runs, half_width, emit, flags)
    warn_of_zeros(summary.areas, boxes, [Sample(**run) for run in snakemake.params.runs])
    write_areas(outputs.areas_csv, summary.areas)
    estimates = [load_record(path, Estimates) for path in inputs.estimates]
    check_same_mode(names, estimates)
    polarity = polarity_of_runs(estimates)
    write_parquet(outputs.metrics, pd.DataFrame(summary.metrics).assign(polarity=polarity))
    save_record(outputs.areas, summary.areas)
    save_record(outputs.traces, summary.traces)
    save_record(outputs.quality, summary.quality)
