"""Read a spectral library, and store it for searching."""

from pathlib import Path

from peaksift.io.records import save_record
from peaksift.io.spectral_libraries.index import read_library
from peaksift.workflow.job import Job

with Job(snakemake) as job:
    library, skipped = read_library(snakemake.input.library, Path(snakemake.params.path).name)
    save_record(snakemake.output.indexed, library)
    job.facts = {"file": library.file, "spectra": len(library), "skipped": skipped}
