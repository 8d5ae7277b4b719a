import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from support.browser import open_page

from peaksift.charts.chart import (
    Axis,
    Band,
    Bars,
    Boxplots,
    Chart,
    Guide,
    Intervals,
    Labels,
    Lines,
    Panels,
    Points,
    histogram,
)
from peaksift.charts.render import to_svg
from peaksift.charts.rows import rows_of, without_hidden
from peaksift.pages.template.page import Page, cell_text

HOSTILE = '</script><img src=x onerror=alert(1)>"\\'


def gallery(name):
    random = np.random.default_rng(0)
    x, y = random.normal(size=(2, 60))
    by = np.repeat([name, "b", "c"], 20)
    steps = np.arange(5.0)
    axes = {"x": Axis(name), "y": Axis("Area"), "width": 260, "height": 170, "title": name}
    layers = [
        [Points(x, y, by=by, names=by), Guide(x=0, label=name), Guide(y=1, label="cut")],
        [Band(steps, steps - 1, y2=steps + 1), Lines(steps, steps, by=name, markers=True)],
        [Bars([name, name, "b"], [1, 2, 3], by=["b", "c", "b"])],
        [Bars([1, 2, 3], [name, name, "b"], by=["b", "c", "b"], stacked=False)],
        [histogram(x, 10, by)],
        [Boxplots(by, y, by=by)],
        [Intervals(["a", "b"], [1, 2], y2=[3, 5]), Labels(["a", "b"], [3, 5], text=name)],
        [Points([], []), Guide(x=1)],
    ]
    return Panels([Chart(one, **axes) for one in layers])


def test_histogram_stacks_the_counts_of_finite_values():
    bars = histogram([0.1, 0.2, 0.7, np.nan, 0.3], [0, 0.5, 1], by=list("aabab"))
    stacks = sorted(zip(bars.by, bars.x, bars.y, bars.y2, strict=True))
    assert stacks == [("a", 0, 0, 2), ("b", 0, 2, 3), ("b", 0.5, 0, 1)]


def test_rows_that_cannot_be_placed_are_left_out():
    layer = Points([1, 2, np.nan, 4], [1, 0, 1, np.inf], by="all")
    assert rows_of(layer, Chart([layer]))["x"].tolist() == [1, 2]
    assert rows_of(layer, Chart([layer], y=Axis(log=True)))["x"].tolist() == [1]


def test_thinning_keeps_lone_points_and_every_colour():
    layer = Points([0, 0, 0, 100], [0, 0, 0, 100], by=list("abaa"), names=list("wxyz"))
    chart = Chart([layer])
    assert without_hidden(rows_of(layer, chart), chart, 2)["names"].tolist() == list("xyz")


def test_svg_is_repeatable_and_keeps_text_as_text():
    svg = to_svg(gallery(HOSTILE))
    assert svg == to_svg(gallery(HOSTILE))
    tree = ElementTree.fromstring(svg)
    assert HOSTILE in [element.text for element in tree.iter()]
    assert not [element for element in tree.iter() if re.search("img|script", element.tag)]


@pytest.mark.parametrize("name", ["constructor", "__proto__"])
def test_a_name_that_javascript_reserves_is_drawn(name):
    assert name in to_svg(Chart([Bars([name], [1], by=name)], title="toString"))


@pytest.mark.parametrize(
    ("value", "text"),
    [(np.True_, "yes"), (12345, "12,345"), (0.123456, "0.1235"), (np.nan, ""), (pd.NA, "")],
)
def test_cell_text(value, text):
    assert cell_text(value) == text


def test_page_opens_offline_and_shows_markup_as_text(tmp_path):
    page = Page(HOSTILE, HOSTILE)
    page.section(HOSTILE)
    page.tiles({HOSTILE: 3})
    page.note(HOSTILE, HOSTILE, warning=True)
    page.table(pd.DataFrame({HOSTILE: [HOSTILE], "n": [1.5]}), HOSTILE)
    page.figure(gallery(HOSTILE), HOSTILE)
    page.write(tmp_path / "page.html")
    with open_page(tmp_path / "page.html") as visit:
        visit.page.locator(".mark-symbol.role-mark path").first.hover(force=True)
        assert HOSTILE in visit.page.inner_text("#vg-tooltip-element")
        assert visit.page.inner_text("h1") == visit.page.inner_text("td") == HOSTILE
        assert HOSTILE in visit.page.locator("svg text").all_text_contents()
        assert visit.page.locator("img").count() == 0
        assert visit.errors == visit.requests == []
