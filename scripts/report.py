"""Write the report, and its figures as SVG files."""

from pathlib import Path

from peaksift.charts.render import svg_writer
from peaksift.pages.report.build import build_report
from peaksift.pages.report.results import ReportInputs, load_results
from peaksift.workflow.job import Job, named_paths

with Job(snakemake), svg_writer(Path(snakemake.output.figures)) as write_figure:
    results = load_results(named_paths(ReportInputs, snakemake.input))
    build_report(results, write_figure).write(snakemake.output.page)
