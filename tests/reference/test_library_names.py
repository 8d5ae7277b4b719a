"""Names for two real DDA runs, from MassBank's spectra."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from support.browser import open_page
from support.command import job_times, peaksift, rules_rerun

from benchmarks.library_names import search_each, wrong_matches
from peaksift.io.results import read_csv
from peaksift.io.spectral_libraries.index import read_library

LIBRARY = "library/massbank_subset.msp"
RUNS = {"orbitrap-dda": "DOM_b.mzXML.gz", "sciex-pesticides": "pesticides.mzML.gz"}
ODD_NAME = """=1+1 <img src=x onerror="alert(1)"> 5'-"x", </script>"""


def analyse(folder, library, *more):
    words = ["--set", f"compounds.library={library}", "--cores", 1, *more]
    peaksift("run", folder / "runs", "-o", folder / "out", *words)
    return read_csv(folder / "out/features.csv")


@pytest.fixture(scope="module", params=RUNS)
def study(request, data, tmp_path_factory):
    folder, source = tmp_path_factory.mktemp("names"), data / "instruments" / request.param
    (folder / "runs").mkdir()
    shutil.copy(source / RUNS[request.param], folder / "runs")
    features = analyse(folder, data / LIBRARY, "--", "features")
    listed = pd.read_csv(source / "compounds.csv")
    return folder, features, listed, read_csv(folder / "out/annotations.csv")


def at(features, peak):
    is_near = np.isclose(features["mz"], peak.mz, rtol=15e-6)
    return features[is_near & (features["rt_min"] <= peak.rt) & (peak.rt <= features["rt_max"])]


def test_the_listed_peaks_get_their_names(study):
    _, features, listed, _ = study
    for peak in listed.itertuples():
        found = at(features, peak)
        assert (peak.name, 2) in set(
            zip(found["annotation"], found["annotation_level"], strict=True)
        )


def test_the_first_formula_of_an_orbitraps_compound_is_the_librarys(study):
    folder, features, listed, candidates = study
    first = candidates[(candidates["kind"] == "formula") & (candidates["rank"] == 1)]
    named = pd.concat([at(features, peak) for peak in listed.itertuples()])
    pairs = named.merge(first, on="feature", suffixes=("", "_ranked"))
    wrong = pairs[pairs["formula"] != pairs["formula_ranked"]]
    assert (wrong["probability_ranked"] < 0.9).all() and len(pairs) >= 3
    assert wrong.empty or not (folder / "runs" / RUNS["orbitrap-dda"]).exists()


def test_swapped_spectra_name_nothing_and_repeat_no_detection(study, data):
    folder = study[0]
    records = [
        re.split("(?=Num Peaks)", one) for one in (data / LIBRARY).read_text().strip().split("\n\n")
    ]
    records.sort(key=lambda one: float(re.search(r"PrecursorMZ: (\S+)", one[0])[1]))
    peaks = np.roll([one[1] for one in records], len(records) // 2)
    (folder / "swapped.msp").write_text(
        "\n\n".join(a + b for (a, _), b in zip(records, peaks, strict=True))
    )
    before = job_times(folder / "out")
    features = analyse(folder, folder / "swapped.msp", "--", "features")
    assert features["annotation_level"].min() > 2
    assert rules_rerun(folder / "out", before) == ["annotate", "filter", "index_library"]


@pytest.mark.parametrize("study", ["sciex-pesticides"], indirect=True)
def test_an_odd_name_stays_text_in_tables_page_and_mztab(study, data):
    folder, text = study[0], (data / LIBRARY).read_text()
    (folder / "odd, one.msp").write_text(text.replace("Name: Myclobutanil", f"Name: {ODD_NAME}"))
    features = analyse(folder, folder / "odd, one.msp")
    assert ODD_NAME in set(features["annotation"])
    for table, column in ("features", "annotation"), ("annotations", "name"):
        assert f"'{ODD_NAME}" in set(pd.read_csv(folder / f"out/{table}.csv")[column])
    with open_page(folder / "out/report.html") as visit:
        visit.page.fill("#explorer-search", "C15H17ClN4")
        assert ODD_NAME in visit.page.inner_text("#spectra-ms2")
        assert ODD_NAME in visit.page.inner_text("#spectra-candidates")
        assert visit.page.locator("#spectra-ms2 .stick[stroke='#0072b2']").count() >= 3
        assert "[M+H]+" in visit.page.locator("#spectra-ions > svg").text_content()
        assert "odd, one.msp by entropy similarity" in visit.page.inner_text("#methods")
        assert visit.errors == visit.requests == []

    peaksift("export", folder / "out", "--format", "mztab", "-o", folder / "study.mztab")
    lines = [line.split("\t") for line in (folder / "study.mztab").read_text().splitlines()]
    molecules, ions, evidence = (
        pd.DataFrame(
            [line for line in lines if line[0] == row],
            columns=next(line for line in lines if line[0] == head),
        )
        for head, row in (("SMH", "SML"), ("SFH", "SMF"), ("SEH", "SME"))
    )
    own = evidence[evidence["chemical_name"] == f"'{ODD_NAME}"].iloc[0]
    assert float(own["theoretical_mass_to_charge"]) == pytest.approx(289.12145, abs=2e-5)
    ion = ions[ions["SME_ID_REFS"] == own["SME_ID"]].iloc[0]
    molecule = molecules[molecules["SMF_ID_REFS"] == ion["SMF_ID"]].iloc[0]
    assert (molecule["chemical_formula"], molecule["reliability"]) == ("C15H17ClN4", "2")
    assert molecule["database_identifier"].startswith("library1:MSBNK-")
    assert ["MTD", "database[1]", '[,, "odd, one.msp", ]'] in lines


@pytest.mark.filterwarnings("ignore")
def test_decoys_foresee_the_wrong_names_when_the_true_compounds_are_taken_out(data):
    library = read_library(data / LIBRARY)[0]
    good, wrong, estimate = wrong_matches(search_each(library, true_in=False, most=3))
    assert good == wrong > 10 and wrong / 2 < estimate <= wrong
