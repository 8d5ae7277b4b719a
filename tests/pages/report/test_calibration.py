from dataclasses import replace

import pytest
from support.made_up import made_up_areas, report_inputs, sheet, write_results
from support.mass_errors import IONS, calibrated, misread, true_run

from peaksift.core.known import Known
from peaksift.pages.report.calibration import add_mass_error
from peaksift.pages.report.document import Document
from peaksift.pages.report.methods import methods_paragraph
from peaksift.pages.report.results import load_results


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder, samples = tmp_path_factory.mktemp("out"), sheet(("A", "B"))
    write_results(folder, samples, made_up_areas(samples, 20), False)
    return load_results(report_inputs(folder))


@pytest.fixture(scope="module")
def facts(results):
    """Three of the samples were calibrated: they read 10, 10 and 40 ppm high."""
    runs = [misread(true_run(k), lambda *_, k=k: 40 if k == 2 else 10) for k in range(3)]
    known = [Known("", ion.mz, ion.apex) for ion in IONS[::20]]
    return calibrated(runs, known, results.samples[:3]).facts


def shown(results, added):
    """The figure, the page and the methods, with these facts added."""
    facts = results.provenance["facts"] | added
    results, page = replace(results, provenance=results.provenance | {"facts": facts}), Document("")
    add_mass_error(page, results, results.quality, ())
    return page.figures["mass_error"], page.render(), methods_paragraph(results)


def test_each_runs_error_is_shown_before_and_after(results, facts):
    figure, page, methods = shown(results, {"calibrate": facts})
    before, after = (panel.layer[0].data["value"][:3].tolist() for panel in figure.concat)
    assert before == pytest.approx([10, 10, 40], abs=0.3)
    assert after == pytest.approx([0, 0, 0], abs=0.3)
    assert "Zero is the true mass, as 6 known compounds show it" in page
    assert "true masses of 6 known compounds (median error +10.0 ppm)" in methods


def test_each_polarity_has_its_own_panels(results, facts):
    apart = {"positive": {"calibrate": facts}, "negative": {"calibrate": facts | {"absolute": []}}}
    figure, page, methods = shown(results, apart)
    assert figure.concat[3].title == "Mass error in negative mode, calibrated"
    assert "Zero in negative mode is the mass that the typical run reads" in page
    assert "compounds in positive mode" in methods and "compounds in negative" not in methods


@pytest.mark.parametrize("added", [{}, {"calibrate": {"method": "none"}}])
def test_results_without_a_calibration_say_so(results, added):
    _, page, methods = shown(results, added)
    assert "Masses were not calibrated" in page and "calibrated" not in methods
