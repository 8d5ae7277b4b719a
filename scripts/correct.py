"""Apply the user's corrections, measuring only their features again."""

import pandas as pd

from peaksift.core.features import Areas, Traces
from peaksift.io.atomic import write_text
from peaksift.io.corrections import corrections_text, read_correction_rows
from peaksift.io.records import load_record, save_record
from peaksift.io.results import write_areas, write_parquet
from peaksift.io.sample_table import read_samples
from peaksift.io.stored_runs import StoredRun
from peaksift.processing.corrections.peaks import write_changed_peaks
from peaksift.processing.corrections.stored_study import StoredStudy
from peaksift.processing.corrections.tables import correct_study
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    inputs, outputs, settings = snakemake.input, snakemake.output, snakemake.params.settings
    study = StoredStudy(
        read_samples(inputs.samples),
        [StoredRun(**fields) for fields in snakemake.params.runs],
        pd.read_parquet(inputs.metrics),
        load_record(inputs.areas, Areas, mapped=True),
        inputs.peaks,
        settings["fill.ppm"],
    )
    traces = load_record(inputs.traces, Traces, mapped=True)
    rows = read_correction_rows(inputs.corrections)
    corrected = correct_study(study, traces, [row.correction for row in rows])
    write_text(outputs.applied, corrections_text(rows))
    write_areas(outputs.areas_csv, corrected.areas)
    write_parquet(outputs.metrics, corrected.metrics)
    write_changed_peaks(outputs.peaks, inputs.peaks, corrected.peaks)
    save_record(outputs.areas, corrected.areas)
    save_record(outputs.traces, corrected.traces)
    job.facts = corrected.facts
