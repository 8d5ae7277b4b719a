"""Keep and reject the features of a table as the user's corrections say."""

import pandas as pd

from peaksift.io.corrections import read_corrections
from peaksift.io.results import write_parquet
from peaksift.processing.corrections.tables import decide_in_table
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    corrections = read_corrections(snakemake.input.corrections)
    metrics, job.facts = decide_in_table(pd.read_parquet(snakemake.input.metrics), corrections)
    write_parquet(snakemake.output.metrics, metrics)
