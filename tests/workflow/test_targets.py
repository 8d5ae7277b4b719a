"""Known compounds: one that is a feature, one that is only in the scans, and one that is absent."""

import numpy as np
import pytest
from support.browser import open_page
from support.made_up import report_inputs
from support.reviewed import CAFFEINE, FACTORS, SCALES, TOO_LATE

from peaksift.core.targets import Targets
from peaksift.io.records import load_record
from peaksift.io.results import read_csv
from peaksift.pages.report.known import standard_measures
from peaksift.pages.report.results import load_results


def test_every_entry_is_measured(analysed):
    table = read_csv(analysed / "targets.csv").set_index("name")
    areas = table[list(FACTORS)].to_numpy()
    assert table.index.tolist() == ["too late", "caffeine", "=absent"]
    assert (table["feature"] != "").tolist() == [False, True, False]
    assert areas[0] == pytest.approx(TOO_LATE.area * SCALES, rel=0.01)
    assert areas[1] == pytest.approx(CAFFEINE.area * SCALES, rel=0.01)
    assert not areas[2].any() and "no signal" in table.loc["=absent", "flag"]
    assert table.loc["caffeine", "mz"] == pytest.approx(195.08765, abs=1e-5)
    assert table["mz_error_ppm"].tolist()[:2] == pytest.approx([0, 3], abs=0.05)
    assert table["rt_error_seconds"].tolist()[:2] == pytest.approx([3, 2], abs=0.1)
    assert table.loc["=absent", ["mz_error_ppm", "rt_error_seconds"]].isna().all()


def test_the_report_shows_their_traces_and_the_internal_standard(analysed):
    results = load_results(report_inputs(analysed))
    measures = standard_measures(results, load_record(results.inputs.target_traces, Targets))
    response, mass_error, time = (values[0] for values in measures.values())
    assert response == pytest.approx(100 * SCALES / np.median(SCALES), rel=1e-3)
    assert mass_error == pytest.approx(np.full(len(SCALES), 3), abs=0.05)
    assert np.abs(time).max() < 0.01
    with open_page(analysed / "report.html") as visit:
        visit.page.wait_for_selector("#known text:text-is('No signal')")
        plots = visit.page.locator("#known > div")
        assert [plot.locator(".trace").count() for plot in plots.all()] == [9, 9, 0]
        plots.nth(1).click()
        assert "caffeine" in visit.page.inner_text("#explorer-title")
        assert visit.page.is_visible("figure:has-text('The internal standards') .mark-line")
        assert visit.errors == visit.requests == []
