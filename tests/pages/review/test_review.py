"""The review's server side, on a results folder that others change meanwhile."""

import shutil

import numpy as np
import pytest
from support.reviewed import PAIR, SINGLE, feature_at

from peaksift import load_results
from peaksift.core.errors import InputError
from peaksift.core.flags import Flag, flag_words
from peaksift.core.spectra import FeatureSpectra, MatchedSpectra
from peaksift.io.feature_spectra import MATCHES_FILE, SPECTRA_FILE
from peaksift.io.records import save_record
from peaksift.pages.feature_summary import FLAG_MEANINGS
from peaksift.pages.review.review import Review


@pytest.fixture
def out(analysed, tmp_path):
    return shutil.copytree(analysed, tmp_path / "out", symlinks=True)


def opened(out):
    results = load_results(out)
    return Review(out, lambda: results.provenance["settings"]), results


def test_bounds_set_to_where_they_were_leave_the_area_as_it_was(out):
    review, results = opened(out)
    name = feature_at(results.features, PAIR[1])
    start, stop = review.feature(name)["own_bounds"][3]
    review.edit(name, "bounds", start, stop, sample="B1")
    assert review.feature(name)["areas"] == pytest.approx(results.areas.loc[name].tolist(), 1e-3)


def test_every_flag_is_explained():
    assert set(FLAG_MEANINGS) == {*flag_words(Flag), "corrected"}


def test_rows_typed_meanwhile_are_shown_and_never_lost(out):
    review, results = opened(out)
    name, file = feature_at(results.features, SINGLE), out / "corrections.csv"
    review.edit(name, "keep")
    file.write_text("action;mz;rt;who\nreject;200,1;101;Ann\nkeep;999;5;Bo\n")
    assert review.feature(name)["decision"] == "reject"
    assert "row 3 (keep, m/z 999.0000 at 5 s) matches no feature" in review.state()["notices"][0]
    with pytest.raises(InputError, match="no change left"):
        review.undo()
    review.edit(name, "keep")
    assert [line.split(",")[-1] for line in file.read_text().splitlines()] == [
        "who",
        "Ann",
        "Bo",
        "",
    ]
    file.write_text("action,mz\nhalf typed")
    with pytest.raises(InputError, match=r"corrections\.csv"):
        review.edit(name, "reject")
    assert file.read_text() == "action,mz\nhalf typed"


def test_the_ms2_spectrum_comes_with_its_match(out):
    name = feature_at(load_results(out).features, SINGLE)
    peaks = (name,), np.array([0, 2]), np.array([80.0, 120.0]), np.array([1, 4], np.float32)
    save_record(out / SPECTRA_FILE, FeatureSpectra(*peaks, np.array([3]), np.ones(1), np.zeros(1)))
    save_record(out / MATCHES_FILE, MatchedSpectra(*peaks, ("some acid",), ("R1",), np.ones(1)))
    ms2 = opened(out)[0].feature(name)["ms2"]
    assert ms2["spectrum"] == ms2["match"]["spectrum"] == {"mz": [80, 120], "intensity": [1, 4]}
    assert (ms2["scans"], ms2["match"]["name"]) == (3, "some acid")


def test_the_runs_are_read_again_if_their_copies_were_deleted(out):
    review, results = opened(out)
    name = feature_at(results.features, SINGLE)
    lines = review.feature(name)["lines"]
    shutil.rmtree(out / "intermediate/runs")
    assert opened(out)[0].feature(name)["lines"] == lines
    shutil.rmtree(out / "intermediate")
    with pytest.raises(InputError, match="Run the analysis again"):
        opened(out)
