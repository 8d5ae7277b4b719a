import base64
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from support.browser import open_page
from support.made_up import made_up_areas, report_inputs, sheet, write_results

from peaksift.charts.specification import specification
from peaksift.pages.report.build import build_report
from peaksift.pages.report.captions import CAPTIONS
from peaksift.pages.report.citations import cited_in
from peaksift.pages.report.groups import subsets
from peaksift.pages.report.methods import methods_paragraph
from peaksift.pages.report.overview import filter_steps, headline_counts
from peaksift.pages.report.packing import pack_areas, pack_traces
from peaksift.pages.report.patterns import clock_positions, labelled_patterns
from peaksift.pages.report.results import load_results
from peaksift.pages.report.top_features import ranked_tests

TAGGED = "<b>A</b></script><img src=x onerror=alert(1)>"


def results_of(folder, samples, count=60, labelled=False):
    write_results(folder, samples, made_up_areas(samples, count), labelled)
    return load_results(report_inputs(folder))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return results_of(tmp_path_factory.mktemp("out"), sheet((TAGGED, "B", "C")), labelled=True)


def decoded(text, dtype):
    return np.frombuffer(base64.b64decode(text), dtype)


def test_counts_add_up(results):
    counts, steps = headline_counts(results), filter_steps(results)
    assert (counts["features"], counts["features kept"]) == (60, 45)
    assert counts["putative compounds"] == 30
    assert steps[["Filter", "Removed", "Left"]].values.tolist() == [
        ["probability", 15, 45],
        ["blank", 0, 45],
    ]


def test_report_is_repeatable_and_writes_its_figures(results, tmp_path):
    report = build_report(results)
    assert report.render() == build_report(load_results(results.inputs)).render()
    report.write_figures(tmp_path)
    drawn = {path.stem for path in tmp_path.glob("*.svg") if ElementTree.parse(path)}
    assert set(CAPTIONS) - {"internal_standards"} - drawn == set()
    for figure in report.figures.values():
        assert specification(figure, interactive=False, validate=True)


def test_page_works_offline_and_shows_tags_as_text(results):
    from playwright.sync_api import expect

    build_report(results).write(results.inputs.features.with_name("report.html"))
    with open_page(results.inputs.features.with_name("report.html")) as visit:
        page = visit.page

        def listed():
            return page.locator("#explorer tbody td:first-child").all_inner_texts()

        def shows(feature):
            return page.wait_for_selector(f'#explorer-charts[data-feature="{feature}"]')

        page.fill("#explorer-search", "101.6235")  # F3, which is rejected, within 10 ppm
        assert listed() == ["F3"] and shows("F3")
        assert "rejected: probability" in page.inner_text("#explorer-title")
        assert page.locator("#explorer-traces .trace").count() == len(results.samples)
        assert page.locator("#explorer-legend span").all_inner_texts()[0] == TAGGED
        page.fill("#explorer-search", "f5")
        assert sorted(listed())[:2] == ["F5", "F50"]
        assert shows("F5")
        page.fill("#explorer-search", "101,6235")
        assert listed() == ["F3"]
        page.fill("#explorer-search", "no such thing")
        assert listed() == [] and not page.is_visible("#explorer-title")
        page.fill("#explorer-search", "")
        for first in ("F0", "F59"):
            page.click("#explorer th:has-text('m/z')")
            assert listed()[0] == first
        page.click("#explorer tbody tr:nth-child(2)")
        assert shows("F58")
        top = page.locator(".picks td").first
        top.click()
        assert shows(top.inner_text()) and int(top.inner_text()[1:]) % 5 == 0
        feature_map = page.locator("figure:has-text('Where the features lie')")
        feature_map.locator(".role-mark.mark-symbol path").last.click()  # F0 is drawn on top
        assert shows("F0")
        ticks = feature_map.locator("text").all_text_contents()
        feature_map.locator(".chart").hover()
        page.keyboard.down("Control")
        page.mouse.wheel(0, -900)
        expect(feature_map.locator("text")).not_to_have_text(ticks)
        assert TAGGED in page.inner_text("#methods")
        assert page.locator("img, main b:has-text('A')").count() == 0
        assert visit.errors == visit.requests == []


@pytest.mark.parametrize(
    ("samples", "count", "reason"),
    [
        (sheet(("A",), 1, 0, 0), 20, "there is only one"),
        (sheet((None,), 6, 0, 0), 20, "No groups were compared"),
        (sheet(("A", "B"), 2, 0, 0), 20, "no kept feature differs"),
        (sheet(("QC", "B"), 3), 0, "No feature was found"),
    ],
)
def test_empty_parts_say_why(tmp_path, samples, count, reason):
    html = build_report(results_of(tmp_path, samples, count)).render()
    assert reason in html and html.count("<h2 id=") == 5


def test_tied_top_features_are_ranked_by_their_difference(tmp_path):
    samples = sheet(("A", "B"), 4, 0, 0)
    values = np.outer([1, 10, 100], np.arange(1.0, 9))
    values[1, :4] = [0, 0, 0, 0]
    top = ranked_tests(load_results(report_inputs(write_results(tmp_path, samples, values))))
    assert top["feature"].tolist() == ["F1", "F2", "F0"]  # ties among zeros lower the p of F1
    assert top["fold"].tolist() == pytest.approx([np.inf, 2.6, 2.6])
    assert top["highest"].tolist() == ["B"] * 3


def test_methods_name_dunns_tests_only_if_a_feature_differs(results):
    alike = results.statistics | {"univariate": results.statistics["univariate"].assign(q=0.9)}
    assert "Dunn" in methods_paragraph(results)
    assert "Dunn" not in methods_paragraph(replace(results, statistics=alike))


def test_the_threshold_in_force_is_not_shown_twice(results):
    assert subsets(results)["title"].tolist()[0] == "Kept features"
    provenance = json.loads(json.dumps(results.provenance))
    provenance["facts"]["classify"]["threshold"] = 0.9
    titles = subsets(replace(results, provenance=provenance))["title"]
    assert titles.tolist() == ["Probability ≥ 0", "Probability ≥ 0.9 (kept)", "Labelled Good"]


def test_clock_points_at_the_highest_group():
    places, axes = clock_positions(
        np.array([[0.8, 0.35, 0.35], [0.5, 0.5, 0.5], [0.2, 0.65, 0.65]])
    )
    assert places == pytest.approx(np.array([[0, 0.45], [0, 0], [0, -0.45]]))
    assert axes[1, 0] > 0


def test_labelled_patterns_include_rejected_features(results):
    table, labels = labelled_patterns(results), results.features["label"]
    assert (table["error"] == "Good, missed").sum() == (labels[3::4] == "Good").sum() > 0
    assert (table["error"] == "Bad, found").sum() == (labels[results.kept] == "Bad").sum()
    planted = table["pattern"][table.index % 5 == 0]
    assert planted.str.startswith(TAGGED + " > ").all()


def test_capped_traces_cover_the_groups_and_say_so(results):
    probability = results.features["probability"]
    results = replace(results, features=results.features.assign(probability=probability.round()))
    packed = pack_traces(results, budget=70 * (45 * 6 + 15))
    first, runs = decoded(packed.data["first"], "<u4"), decoded(packed.data["run"], "<u2")
    assert np.diff(first).tolist() == np.where(results.kept, 6, 1).tolist()
    assert set(results.classes.names[runs[:6]]) == set(results.classes.colors)
    assert "6 of the 24 runs (1 for a clearly rejected feature)" in packed.remark
    assert pack_traces(results).remark == ""
    assert "7 of the 24 runs for a clearly" in pack_traces(results, 70 * (45 * 24 + 15 * 7)).remark
    few = pack_traces(results, budget=70 * 45)
    assert np.diff(decoded(few.data["first"], "<u4")).tolist() == results.kept.tolist()


def test_rejected_features_near_the_threshold_keep_all_their_traces(results):
    near = (results.features["probability"] >= 0.2).to_numpy()
    assert 0 < (near & ~results.kept).sum() < 15
    packed = pack_traces(results, budget=70 * (near.sum() * 24 + (~near).sum() * 3))
    assert np.diff(decoded(packed.data["first"], "<u4")).tolist() == np.where(near, 24, 3).tolist()


def test_capped_areas_are_each_class_s_quartiles(results):
    values = results.normalized.copy()
    values[0, 1] = np.nan
    packed = pack_areas(replace(results, normalized=values), budget=45 * 100)
    assert decoded(packed.data["rows"], "<u4").tolist() == np.flatnonzero(results.kept).tolist()
    expected = np.nanquantile(values[0, :6], [0, 0.25, 0.5, 0.75, 1])
    assert decoded(packed.data["quantiles"], "<f4")[:5] == pytest.approx(expected, rel=1e-6)
    assert "45 best features" in packed.remark


def test_methods_follow_the_settings_used(results):
    plain = methods_paragraph(results)
    assert "peaksift 1.2.3" in plain and "with medians: m/z tolerance 5 ppm" in plain
    assert "19 permutations" in plain and "centWave" not in plain
    assert "threshold of 0.5 retained 45 features" in plain
    assert "(here, 2.0 times their area)" in plain  # too few blanks' features for the quantile
    provenance = json.loads(json.dumps(results.provenance))
    provenance["settings"]["detect"] |= {"method": "centwave", "ppm": 12.5, "peak_width": [20, 80]}
    provenance["facts"]["align"]["method"] = "obiwarp"
    provenance["facts"]["normalize"]["methods"] = ["bmis", "pqn"]
    text = methods_paragraph(replace(results, provenance=provenance))
    assert "m/z tolerance 12.5 ppm, peak width 20 to 80 s" in text
    assert "tolerance 5 ppm" not in text
    assert (
        text.index("Tautenhahn")
        < text.index("Prince")
        < text.index("Boysen")
        < text.index("Dieterle")
    )
    provenance["settings"]["detect"] |= {"method": "local-minimum", "eic": "adap"}
    provenance["settings"]["detect"]["adap"]["start_intensity"] = 12345
    mixed = methods_paragraph(replace(results, provenance=provenance))
    assert "start intensity 12345" in mixed and "quantile 0.8" in mixed and "auto," not in mixed
    assert len(cited_in(text)) == len(set(re.findall(r"\w+(?: et al\.)? (?:19|20)\d\d\b", text)))


def test_a_thousand_runs_and_twenty_thousand_features_fit_in_25_mb(tmp_path):
    small = results_of(tmp_path, sheet(qcs=50), 20_000)
    more = sheet(qcs=981)
    columns = np.r_[:18, np.arange(981) % 50 + 18, 68]
    areas = small.areas.values[:, columns]
    quality = {key: np.asarray(value)[columns] for key, value in vars(small.quality).items()}
    large = replace(
        small,
        samples=tuple(more),
        areas=replace(small.areas, values=areas),
        normalized=areas,
        quality=replace(small.quality, **quality),
    )
    html = build_report(large).render()
    assert len(html.encode()) < 25e6
    assert "traces are capped at" in html and "of 1,000 runs are drawn" in html
