"""Keep the sheet, as it was understood, with the results."""

from pathlib import Path

from peaksift.io.sample_table import write_samples
from peaksift.workflow.job import Job
from peaksift.workflow.plan import load_plan

with Job(snakemake):
    write_samples(snakemake.output.table, load_plan(Path()).samples)
