"""The report's page, which remembers its figures so that they can be written as files too."""

from pathlib import Path

from peaksift.charts.parts import Figure
from peaksift.charts.render import write_svg
from peaksift.pages.report.captions import CAPTIONS
from peaksift.pages.template.page import Page


class Document(Page):
    """A page with named figures."""

    def __init__(self, title: str, subtitle: str = "") -> None:
        super().__init__(title, subtitle)
        self.figures: dict[str, Figure] = {}

    def show(
        self, name: str, figure: Figure, remark: str = "", still: Figure | None = None
    ) -> None:
        """Add a figure, under its standing caption (if it has one) and a remark on this study.

        `still` stands for it in its file, where the reader can choose nothing.
        """
        self.figures[name] = figure if still is None else still
        standing = CAPTIONS[name][1] if name in CAPTIONS else ""
        self.figure(figure, f"{standing} {remark}".strip())

    def write_figures(self, folder: Path) -> None:
        """Write each figure as `<name>.svg`."""
        folder.mkdir(parents=True, exist_ok=True)
        for name, figure in self.figures.items():
            write_svg(folder / f"{name}.svg", figure)
