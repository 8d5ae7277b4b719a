"""Apply the filters, and write the table of all features."""

from pathlib import Path

import pandas as pd

from peaksift.analysis.filters.filtering import ScoredFeatures, filter_study
from peaksift.analysis.filters.methods import filter_settings
from peaksift.core.features import Areas
from peaksift.core.threshold import KeepThreshold
from peaksift.io.records import load_record
from peaksift.io.results import write_csv
from peaksift.io.sample_table import read_samples
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    inputs, settings = snakemake.input, snakemake.params.settings
    threshold = load_record(inputs.threshold, KeepThreshold).probability
    paths = inputs.metrics, inputs.probability, inputs.compounds, inputs.annotations
    metrics, scores, compounds, annotations = map(pd.read_parquet, paths)
    result = filter_study(
        ScoredFeatures(metrics, scores, compounds.assign(**annotations), threshold),
        load_record(inputs.areas, Areas),
        read_samples(inputs.samples),
        filter_settings(settings["filters"], settings["stats.group"]),
        settings["seed"],
    )
    for name, table in result.tables.items():
        write_csv(Path(snakemake.output.tables, f"{name}.csv"), table)
    write_csv(snakemake.output.features, result.features)
    job.facts = result.facts
