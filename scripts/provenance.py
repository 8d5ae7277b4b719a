"""Record what went into the analysis."""

from pathlib import Path

from peaksift.io.atomic import write_json
from peaksift.workflow.job import Job
from peaksift.workflow.plan import load_plan
from peaksift.workflow.provenance import provenance

with Job(snakemake):
    write_json(snakemake.output.record, provenance(load_plan(Path()), snakemake.input))
