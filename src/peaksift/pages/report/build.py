"""The whole report."""

from peaksift.pages.report.document import Document, OnFigure
from peaksift.pages.report.features import add_features
from peaksift.pages.report.groups import add_groups
from peaksift.pages.report.methods import add_methods
from peaksift.pages.report.overview import add_overview, study_summary, study_title
from peaksift.pages.report.results import Results
from peaksift.pages.report.runs import add_runs


def build_report(results: Results, on_figure: OnFigure | None = None) -> Document:
    """The five parts. They hold no date, so a rerun gives the same bytes."""
    page = Document(study_title(results), study_summary(results), on_figure)
    add_overview(page, results)
    add_runs(page, results)
    add_features(page, results)
    add_groups(page, results)
    add_methods(page, results)
    return page
