"""Judge the injections and the QCs, and give the verdict on the study."""

from peaksift.analysis.assessment.assess import assess_study
from peaksift.analysis.normalize.settings import NormalizeSettings
from peaksift.analysis.normalize.step import NormalizationInput
from peaksift.analysis.stats.settings import StatsSettings
from peaksift.core.features import Areas
from peaksift.core.quality import RunQuality
from peaksift.io.compound_lists.standards import read_standards
from peaksift.io.records import load_record
from peaksift.io.results import read_csv, write_csv
from peaksift.io.sample_table import read_samples
from peaksift.settings.build import build
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    inputs, settings = snakemake.input, snakemake.params.settings
    section, samples = settings["normalize"], read_samples(inputs.samples)
    standards = read_standards(section["standards"], samples) if section["standards"] else ()
    features, normalization = read_csv(inputs.features), build(NormalizeSettings, section)
    result = assess_study(
        load_record(inputs.areas, Areas),
        NormalizationInput(features, samples, standards, normalization),
        load_record(inputs.quality, RunQuality) if inputs.quality else None,
        build(StatsSettings, settings["stats"]),
    )
    for name, table in result.tables.items():
        write_csv(snakemake.output[name], table)
    job.facts = result.facts
