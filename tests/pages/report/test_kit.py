import re
from xml.etree import ElementTree

import altair as alt
import numpy as np
import pandas as pd
import pytest
from support.browser import open_page

from peaksift.charts.data import without_hidden
from peaksift.charts.parts import color_by, guide, histogram, panels
from peaksift.charts.render import to_svg
from peaksift.charts.specification import MANY_ROWS, specification
from peaksift.pages.template.page import Page, cell_text

HOSTILE = '</script><img src=x onerror=alert(1)>"\\'


def gallery(name):
    x, y = np.random.default_rng(0).normal(size=(2, 60))
    table = pd.DataFrame({"x": x, "y": y, "kind": np.repeat([name, "b", "c"], 20)})
    colors = {name: "red", "b": "green", "c": "blue"}
    base = alt.Chart(table).encode(alt.Y("y:Q", title=name), color_by(table["kind"], colors, name))
    charts = [
        base.mark_circle().encode(x="x:Q") + guide(x=0, label=name) + guide(y=1),
        base.mark_line().encode(x="x:Q"),
        base.mark_bar().encode(x="kind:N"),
        base.mark_boxplot().encode(x="kind:N"),
        base.mark_text().encode(x="kind:N", text="kind:N"),
        histogram(x, np.linspace(-3, 3, 11), name, table["kind"], colors),
        alt.Chart(table[:0]).mark_circle().encode(x="x:Q", y="kind:N"),
    ]
    return panels([chart.properties(title=name, width=260, height=170) for chart in charts])


def drawn_points(figure):
    groups = ElementTree.fromstring(to_svg(figure)).iter()
    return [
        p for group in groups if "mark-symbol role-mark" in group.get("class", "") for p in group
    ]


def test_histogram_stacks_the_counts_of_finite_values():
    bars = histogram([0.1, 0.2, 0.7, np.nan, 0.3], [0, 0.5, 1], "x", by=list("aabab")).data
    stacks = sorted(bars[["kind", "left", "bottom", "top"]].itertuples(index=False, name=None))
    assert stacks == [("a", 0, 0, 2), ("b", 0, 2, 3), ("b", 0.5, 0, 1)]


def test_rows_that_cannot_be_placed_are_left_out():
    table = pd.DataFrame({"x": [1, 2, np.nan, 4], "y": [1, 0, 1, np.inf]})
    assert len(drawn_points(alt.Chart(table).mark_circle().encode(x="x:Q", y="y:Q"))) == 2


def test_each_panel_keeps_the_colours_of_its_names():
    colors, charts = {"007": "#ff0000", "NA": "#0000ff"}, []
    for name in reversed(colors):
        table = pd.DataFrame({"x": [1.0], "kind": name})
        chart = alt.Chart(table).mark_circle()
        charts.append(chart.encode(color_by(table["kind"], colors), x="x:Q"))
    assert [point.get("fill") for point in drawn_points(panels(charts))] == ["#0000ff", "#ff0000"]


def test_thinning_keeps_lone_points_and_every_colour():
    points = pd.DataFrame({"x": [0, 0, 0, 100], "kind": list("abaa"), "name": list("wxyz")})
    assert without_hidden(points, {"x": 50, "kind": 1})["name"].tolist() == list("xyz")


def test_a_file_leaves_out_hidden_points_and_a_page_does_not():
    table = pd.DataFrame({"x": np.arange(MANY_ROWS + 1) % 2, "y": 1.0})
    chart = alt.Chart(table).mark_circle().encode(x="x:Q", y="y:Q")
    assert len(drawn_points(chart)) == 2
    (rows,) = specification(chart, interactive=True)["datasets"].values()
    assert len(rows.splitlines()) == 1 + len(table)


def test_svg_is_repeatable_and_keeps_text_as_text():
    svg = to_svg(gallery(HOSTILE))
    assert svg == to_svg(gallery(HOSTILE))
    tree = ElementTree.fromstring(svg)
    assert HOSTILE in [element.text for element in tree.iter()]
    assert not [element for element in tree.iter() if re.search("img|script", element.tag)]


@pytest.mark.parametrize("name", ["constructor", "__proto__"])
def test_a_name_that_javascript_reserves_is_drawn(name):
    assert f">{name}\N{WORD JOINER}<" in to_svg(gallery(name))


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
