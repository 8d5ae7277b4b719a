from dataclasses import replace

import numpy as np
import pytest
from support.browser import open_page
from support.made_up import made_up_areas, report_inputs, sheet, write_results

from peaksift.pages.report.build import build_report
from peaksift.pages.report.heat_map import clustered
from peaksift.pages.report.methods import methods_paragraph
from peaksift.pages.report.pca import colorings
from peaksift.pages.report.results import load_results
from peaksift.pages.report.top_features import ranked_tests

ODD = "a'];alert(1);//\"<i>.x"


@pytest.fixture(scope="module")
def paired(tmp_path_factory):
    """Eight subjects in three groups. A sheet's heading, a cell and a group hold awkward text."""
    samples = [
        replace(
            s,
            order=7 * i % 29,
            extra={
                "subject": f"m{i % 8}" * (i < 24),
                ODD: ["constructor", ODD][i % 2] * (i < 24),
                "vial": f"v{i}",
            },
        )
        for i, s in enumerate(sheet((ODD, "B", "C"), 8, 4, 1))
    ]
    values = made_up_areas(samples, 40)
    values[0, 9], values[5, 10] = 0, np.nan
    folder = write_results(tmp_path_factory.mktemp("paired"), samples, values)
    return load_results(report_inputs(folder))


def test_the_reader_chooses_colours_and_contrasts_and_clicks_through_to_traces(paired):
    from playwright.sync_api import expect

    path = paired.inputs.features.with_name("report.html")
    build_report(paired).write(path)
    with open_page(path) as visit:
        page = visit.page
        pca, loadings, volcano, boxes, heat_map = (
            page.locator("figure", has_text=words)
            for words in (
                "Principal components",
                "its direction",
                "fold change",
                "log axis",
                "Ward",
            )
        )
        dots = ".role-mark.mark-symbol path"
        assert pca.locator(dots).count() == 28
        pca.locator("select").select_option(label=ODD)
        expect(pca.locator(".role-legend-label").nth(2)).to_have_text("No value")
        fills = pca.locator(dots).evaluate_all("dots => dots.map(d => d.getAttribute('fill'))")
        assert sorted(map(fills.count, set(fills))) == [4, 12, 12]

        lower = volcano.locator(f'{dots}[fill="#0072b2"]')
        assert lower.count() >= 6
        volcano.locator("select").select_option(label="C against B")
        expect(lower).to_have_count(0)
        assert volcano.locator(dots).count() == paired.kept.sum()

        assert boxes.locator(".role-mark.mark-line path").count() == 8 * 8
        marks = loadings.locator(dots), volcano.locator(dots), boxes.locator(dots)
        for mark in (*marks, heat_map.locator(".role-mark.mark-rect path")):
            feature = mark.last.evaluate("mark => mark.__data__.datum.feature")
            page.evaluate("document.dispatchEvent(new CustomEvent('pick', {detail: 'F3'}))")
            page.wait_for_selector('#explorer-charts[data-feature="F3"]')
            mark.last.dispatch_event("click")
            page.wait_for_selector(f'#explorer-charts[data-feature="{feature}"]')
        text = page.inner_text("main")
        assert "All equal" not in text and "Hard to tell" not in text
        assert text.index("These data") < text.index("features kept")
        assert visit.errors == visit.requests == []


def test_numbers_are_coloured_by_range_and_mere_names_are_not_offered(paired):
    found = colorings(paired, paired.statistics["pca"]["sample"])
    assert list(found) == ["group", "order", "subject", ODD]
    cells, colors = found["order"]
    assert len(colors) == 5
    for sample, cell in zip(paired.samples, cells, strict=False):
        low, high = map(float, cell.split(" to "))
        assert low <= sample.order <= high


def test_the_methods_name_the_tests_that_were_used(paired):
    text = methods_paragraph(paired)
    assert all(words in text for words in ("Friedman", "Skillings", "group and subject", "Smyth"))
    assert "within subjects; Anderson" in text
    assert "Kruskal" not in text and "Dunn" not in text


def test_three_against_three_are_judged_by_the_model(tmp_path):
    samples = sheet(("A", "B"), 3, 0, 0)
    results = load_results(
        report_inputs(write_results(tmp_path, samples, made_up_areas(samples, 40)))
    )
    assert all(int(name[1:]) % 5 == 0 for name in ranked_tests(results)["feature"][:6])
    assert "Go by the model: the groups are too small" in build_report(results).render()


def test_clustering_puts_like_rows_together():
    order, tree = clustered(np.array([[0.0], [10], [1], [11], [0.4]]))
    assert order.tolist() in ([0, 4, 2, 1, 3], [3, 1, 2, 4, 0])
    assert set(tree["x"][tree["y"] == 0]) | set(tree["x2"][tree["y2"] == 0]) == {
        *np.arange(5) + 0.5
    }
