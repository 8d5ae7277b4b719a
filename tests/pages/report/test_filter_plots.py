import numpy as np
import pytest
from support.analysis import filtered, sheet

from peaksift.analysis.filters.methods import FILTERS
from peaksift.charts.render import to_svg
from peaksift.charts.specification import specification
from peaksift.io.results import write_csv
from peaksift.pages.report.filter_plots import filter_figures

SAMPLES = sheet(A=4, B=4, qc=3, blank=2)


def figures(folder, values, scores=None):
    result, _ = filtered(values, SAMPLES, scores=scores, apply=list(FILTERS))
    for name, table in result.tables.items():
        write_csv(folder / f"{name}.csv", table)
    found = filter_figures(folder, result.facts)
    return {name: (figure, caption) for name, figure, caption in found}, result.facts


def test_each_filter_has_a_plot_with_quality_and_cutoff(tmp_path):
    rng = np.random.default_rng(0)
    values = rng.lognormal(10, 1, (100, 13)) * (rng.random((100, 13)) > 0.2)
    found, facts = figures(tmp_path, values, {"probability": np.tile([0.99, 0.01], 50)})
    assert list(found) == [f"filter-{name}" for name in (*FILTERS, "comparison")]
    for figure, _ in found.values():
        drawing = to_svg(figure)
        assert "High quality" in drawing
        assert "Low quality" in drawing
    boxes = specification(found["filter-icc"][0], interactive=False, validate=True)["concat"][0]
    assert boxes["layer"][1]["layer"][0]["encoding"]["y"]["datum"] == facts["cutoffs"]["icc"]


@pytest.mark.parametrize(("values", "count"), [([], 0), ([0] * 13, 1), ([5] * 11 + [0] * 2, 4)])
def test_only_what_can_be_drawn_is(tmp_path, values, count):
    found, _ = figures(tmp_path, np.reshape(values, (-1, 13)))
    assert len(found) == count
    assert all("<svg" in to_svg(figure) for figure, _ in found.values())
