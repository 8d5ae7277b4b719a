"""Write the report, and its figures as SVG files."""

from pathlib import Path

from peaksift.pages.report.build import build_report
from peaksift.pages.report.results import ReportInputs, load_results
from peaksift.workflow.job import Job, named_paths

with Job(snakemake):
    report = build_report(load_results(named_paths(ReportInputs, snakemake.input)))
    report.write_figures(Path(snakemake.output.figures))
    report.write(snakemake.output.page)
