"""Measure every known compound, whether or not it became a feature."""

from peaksift.annotation.targets import measure_targets, with_standards
from peaksift.core.features import Areas, Traces
from peaksift.io.compound_lists.known import read_known
from peaksift.io.compound_lists.standards import read_standards
from peaksift.io.records import load_record, save_record
from peaksift.io.results import read_csv, write_csv
from peaksift.io.sample_table import read_samples
from peaksift.io.stored_runs import StoredRun
from peaksift.processing.corrections.stored_study import StoredStudy
from peaksift.workflow.job import Job

with Job(snakemake):
    inputs, settings = snakemake.input, snakemake.params.settings
    samples, known = read_samples(inputs.samples), read_known(inputs.known)
    if inputs.standards:
        known = with_standards(known, read_standards(inputs.standards, samples))
    study = StoredStudy(
        samples,
        [StoredRun(**fields) for fields in snakemake.params.runs],
        read_csv(inputs.features),
        load_record(inputs.areas, Areas, mapped=True),
        inputs.peaks,
        settings["fill.ppm"],
    )
    traces = load_record(inputs.traces, Traces, mapped=True) if inputs.traces else None
    tolerances = settings["compounds.known_ppm"], settings["compounds.known_seconds"]
    table, targets = measure_targets(study, traces, known, *tolerances)
    write_csv(snakemake.output.table, table)
    save_record(snakemake.output.targets, targets)
