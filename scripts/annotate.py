"""Give features their names and formulas."""

import pandas as pd

from peaksift.annotation.annotate import CANDIDATE_COLUMNS, annotate
from peaksift.annotation.library.levels import Libraries
from peaksift.annotation.study_ions import study_ions
from peaksift.core.features import Areas, Traces
from peaksift.core.library import SpectralLibrary
from peaksift.core.spectra import FeatureSpectra
from peaksift.core.threshold import KeepThreshold
from peaksift.io.parquet_columns import write_columns
from peaksift.io.records import load_record, save_record
from peaksift.io.results import write_csv
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    inputs, outputs, settings = snakemake.input, snakemake.output, snakemake.params.settings
    table = {}
    for path in (inputs.metrics, inputs.probability, inputs.compounds):
        table |= dict(pd.read_parquet(path).items())
    study = study_ions(
        table,
        load_record(inputs.areas, Areas, mapped=True),
        load_record(inputs.traces, Traces, mapped=True) if inputs.traces else None,
        load_record(inputs.spectra, FeatureSpectra) if inputs.spectra else None,
        settings["polarity"],
        load_record(inputs.threshold, KeepThreshold).probability,
    )
    others, standards = (
        [load_record(path, SpectralLibrary, mapped=True) for path in paths]
        for paths in (inputs.libraries, inputs.standards)
    )
    seconds = settings["compounds.standards_seconds"]
    found = annotate(study, Libraries(others, standards, None if seconds == "auto" else seconds))
    write_columns(outputs.columns, {"feature": study.features} | found.columns)
    write_csv(outputs.candidates, pd.DataFrame(found.candidates, columns=list(CANDIDATE_COLUMNS)))
    save_record(outputs.matches, found.matched)
    job.facts = found.facts
