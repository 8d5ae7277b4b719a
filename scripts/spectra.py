"""Give each feature its MS2 spectrum."""

from peaksift.annotation.ms2.study_spectra import feature_spectra
from peaksift.io.dda_runs import dda_runs
from peaksift.io.parquet_columns import read_numbers, read_texts
from peaksift.io.records import save_record
from peaksift.io.stored_runs import StoredRun
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    inputs = snakemake.input
    features, polarities = read_texts(inputs.metrics, ["feature", "polarity"]).values()
    mz = read_numbers(inputs.metrics, ["mz"])["mz"]
    stored = [StoredRun(**fields) for fields in snakemake.params.runs]
    runs = dda_runs(stored, inputs.peaks, features, mz, polarities)
    spectra, job.facts = feature_spectra(features, runs)
    save_record(snakemake.output.spectra, spectra)
