"""The report's table of features, in Chromium."""

import numpy as np
import pandas as pd
import pytest
from support.browser import open_page
from support.made_up import made_up_areas, report_inputs, sheet, write_results

from peaksift.io.results import read_csv, write_csv
from peaksift.pages.report.explorer import add_explorer
from peaksift.pages.report.results import load_results
from peaksift.pages.template.page import Page

SAMPLES = sheet(("A", "B"))
AREAS = made_up_areas(SAMPLES, 130)


@pytest.fixture(scope="module")
def explorer(tmp_path_factory):
    folder = write_results(tmp_path_factory.mktemp("out"), SAMPLES, AREAS)
    features = read_csv(folder / "features.csv").assign(name="", flag="")
    features.loc[5, ["name", "flag"]] = "=2,3-diol", "overlap;corrected"
    write_csv(folder / "features.csv", features)
    page = Page("")
    add_explorer(page, load_results(report_inputs(folder)))
    page.write(folder / "table.html")
    with open_page(folder / "table.html") as visit:
        yield visit.page, features.set_index("feature"), folder
        assert visit.errors == visit.requests == []


def found(page, query):
    page.fill("#explorer-search", query)
    return set(page.locator("#explorer tbody td:first-child").all_inner_texts())


def test_search_by_mass_with_time_and_by_ranges(explorer):
    page, features, _ = explorer
    mz, rt = features.loc["F7", ["mz", "rt"]]
    assert len(found(page, "")) == 100
    assert found(page, f"{mz:.4f} {rt:.0f}") == found(page, f"{mz:.2f} {rt / 60:.2f} min") == {"F7"}
    assert found(page, f"{mz:.4f} {rt + 30:.0f}") == set()
    inside = features["mz"].between(110, 130) & features["rt"].between(100, 400)
    assert found(page, "110-130 100-400") == set(features.index[inside])
    assert found(page, "rt>500") == set(features.index[features["rt"] > 500])
    assert found(page, "2,3-diol") == found(page, "overlap") == {"F5"}
    page.select_option("#explorer-unit", "60")
    assert found(page, f"{mz:.4f} {rt / 60:.2f}") == {"F7"}
    assert f"{rt / 60:.2f}"[:-1] in page.inner_text("#explorer-title")
    page.select_option("#explorer-unit", "1")


def test_the_download_holds_what_is_listed(explorer):
    page, features, folder = explorer
    found(page, "100-160")
    with page.expect_download() as download:
        page.click("#explorer-download")
    table = pd.read_csv(download.value.path(), index_col="Feature")
    assert set(table.index) == set(features.index[features["mz"] <= 160]) and len(table) > 100
    pooled = AREAS[5, 12:17]
    model = read_csv(folder / "stats/linear.csv").set_index("feature").loc["F5"]
    row = table.loc["F5"]
    assert row["QC RSD (%)"] == pytest.approx(100 * np.std(pooled, ddof=1) / pooled.mean(), abs=0.6)
    assert row["Fold change"] == pytest.approx(1 / 8, rel=0.2)
    assert row["q (model)"] == pytest.approx(model["q"], rel=0.06)
    assert (row["Name"], row["Flags"]) == ("'=2,3-diol", "overlap, corrected")
