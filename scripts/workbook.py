"""Write the one table to hand on."""

import numpy as np

from peaksift.analysis.normalize.methods import normalization_in_words
from peaksift.core.notes import note
from peaksift.io.results import read_csv, read_json, read_sheet_table, read_targets, write_csv
from peaksift.io.sample_table import read_samples
from peaksift.pages import workbook
from peaksift.workflow.job import Job

with Job(snakemake):
    inputs, outputs = snakemake.input, snakemake.output
    facts = read_json(inputs.provenance)["facts"]
    verdict = facts["assess"]["verdict"]
    study = workbook.HandedOn(
        read_csv(inputs.features),
        read_csv(inputs.normalized, ()).iloc[:, 1:].to_numpy(np.float64),
        read_samples(inputs.samples),
        read_sheet_table(inputs.samples),
        read_csv(inputs.univariate),
        read_csv(inputs.linear),
        read_targets(inputs.targets) if inputs.targets else None,
        normalization_in_words(facts["normalize"]),
        " ".join([verdict["headline"], *verdict["findings"]]),
        bool(facts["statistics"].get("model_leads")),
    )
    size = int(study.features["keep"].sum()), len(study.samples)
    with_areas = workbook.has_room(*size) or not outputs.table
    workbook.write_workbook(outputs.workbook, workbook.sheets(study, with_areas))
    if outputs.table:
        described, areas = workbook.feature_columns(study)
        write_csv(outputs.table, workbook.as_table(described + areas))
    if not with_areas:
        note(
            "{:,} kept features in {:,} samples are too many for a spreadsheet, so results.xlsx "
            "has no areas.".format(*size),
            "results.csv has the same table with the areas.",
        )
