"""The report's page, which remembers its figures so that they can be written as files too."""

from collections.abc import Callable
from pathlib import Path

from peaksift.charts.parts import Figure
from peaksift.charts.render import svg_writer
from peaksift.charts.specification import Draft
from peaksift.pages.report.captions import CAPTIONS
from peaksift.pages.template.page import Page

OnFigure = Callable[[str, Figure | Draft], None]


class Document(Page):
    """A page with named figures. `on_figure` is given each as it is added."""

    def __init__(self, title: str, subtitle: str = "", on_figure: OnFigure | None = None) -> None:
        super().__init__(title, subtitle)
        self.figures: dict[str, Figure] = {}
        self._on_figure = on_figure

    def show(
        self, name: str, figure: Figure, remark: str = "", still: Figure | None = None
    ) -> None:
        """Add a figure, under its standing caption (if it has one) and a remark on this study.

        `still` stands for it in its file, where the reader can choose nothing.
        """
        self.figures[name] = figure if still is None else still
        draft = Draft(figure)
        if self._on_figure:
            self._on_figure(name, draft if still is None else still)
        standing = CAPTIONS[name][1] if name in CAPTIONS else ""
        self.figure(draft, f"{standing} {remark}".strip())

    def write_figures(self, folder: Path) -> None:
        """Write each figure as `<name>.svg`."""
        with svg_writer(folder) as write:
            for name, figure in self.figures.items():
                write(name, figure)
