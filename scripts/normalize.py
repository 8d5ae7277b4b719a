"""Normalise the areas of every feature."""

from dataclasses import replace
from pathlib import Path

from peaksift.analysis.normalize.methods import normalize
from peaksift.analysis.normalize.settings import NormalizeSettings
from peaksift.analysis.normalize.step import NormalizationInput
from peaksift.core.features import Areas
from peaksift.io.compound_lists.standards import read_standards
from peaksift.io.records import load_record
from peaksift.io.results import read_csv, write_areas, write_csv
from peaksift.io.sample_table import read_samples
from peaksift.settings.build import build
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    inputs, section = snakemake.input, snakemake.params.settings["normalize"]
    settings, samples = build(NormalizeSettings, section), read_samples(inputs.samples)
    standards = read_standards(section["standards"], samples) if "bmis" in settings.methods else ()
    features = read_csv(inputs.features)
    areas = load_record(inputs.areas, Areas)
    result = normalize(areas.values, NormalizationInput(features, samples, standards, settings))
    Path(snakemake.output.tables).mkdir(exist_ok=True)
    for name, table in result.tables.items():
        write_csv(Path(snakemake.output.tables, f"{name}.csv"), table)
    write_areas(snakemake.output.normalized, replace(areas, values=result.values))
    job.facts = result.facts
