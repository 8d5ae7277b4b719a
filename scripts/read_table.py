"""Read another tool's feature table in place of measuring runs."""

from peaksift.io.feature_tables.feature_table import read_feature_table
from peaksift.io.feature_tables.for_stats import areas_of, metrics_of, ready_for_stats
from peaksift.io.records import save_record
from peaksift.io.results import write_areas, write_parquet
from peaksift.io.sample_table import read_samples
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    settings = snakemake.params.settings
    samples = read_samples(snakemake.input.samples)
    table = read_feature_table(snakemake.params.file, samples, settings["table"]["time_unit"])
    table = ready_for_stats(table, settings["rt_range"])
    write_areas(snakemake.output.table, areas_of(table))
    save_record(snakemake.output.areas, areas_of(table))
    write_parquet(snakemake.output.metrics, metrics_of(table))
    job.facts.update(format=table.format, features=len(table.boxes), time_unit=table.time_unit)
