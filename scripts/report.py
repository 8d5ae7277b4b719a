"""Write the report, and its figures as SVG files."""

from pathlib import Path

from peaksift.pages.report.build import build_report
from peaksift.pages.report.results import load_results
from peaksift.workflow.job import Job

with Job(snakemake):
    report = build_report(load_results(Path()))
    report.write_figures(Path(snakemake.output.figures))
    report.write(snakemake.output.page)
