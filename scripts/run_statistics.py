"""Test each feature, and compare the samples at each threshold.

A script named after its rule would hide the standard library's `statistics` from all scripts.
"""

import pandas as pd

from peaksift.analysis.stats.all_tests import study_statistics
from peaksift.analysis.stats.settings import StatsSettings
from peaksift.io.results import read_csv, write_csv
from peaksift.io.sample_table import read_samples
from peaksift.settings.build import build
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    inputs, settings = snakemake.input, snakemake.params.settings
    features = read_csv(inputs.features)
    features["label"] = pd.read_parquet(inputs.probability).get("label")
    result = study_statistics(
        features,
        read_csv(inputs.normalized, ["feature"]).iloc[:, 1:].to_numpy(float),
        read_samples(inputs.samples),
        build(StatsSettings, settings["stats"]),
        settings["seed"],
    )
    for name, table in result.tables.items():
        write_csv(snakemake.output[name], table)
    job.facts = result.facts
