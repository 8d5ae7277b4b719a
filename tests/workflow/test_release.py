"""What release 0.1.0 (commit 53052d7) wrote still loads, exports, compares, applies and reruns.

`stored/0.1.0.tar.xz` holds, without their HTML pages: `out`, the results of four runs of the clean
study, with labels; `model`, trained on those; and `applied.csv`, the features under that model.
"""

import json
import shutil
import tarfile

import numpy as np
import pandas as pd
import pytest
from support.clean import clean_study, write_study
from support.command import CHECKOUT, peaksift

from peaksift import __version__, load_results
from peaksift.cli.main import main
from peaksift.io.exports.formats import FORMATS


@pytest.fixture(scope="module")
def old(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(CHECKOUT / "tests/stored/0.1.0.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    write_study(folder / "study", {name: clean_study()[name] for name in ("A1", "A2", "B1", "B2")})
    return folder


@pytest.fixture(scope="module")
def rerun(old):
    """A copy of the old folder, run again from its own record, with its model and labels."""
    out = shutil.copytree(old / "out", old / "again")
    record = shutil.copy(out / "provenance.json", old)
    settings = ["--set=classifier.model=model", "--set=classifier.labels=again/labels.csv"]
    words = ["run", "study/samples.tsv", "-o", out, "--config", record, "--cores", 1, *settings]
    return out, peaksift(*words, cwd=old)


def test_it_loads(old):
    results = load_results(old / "out")
    assert results.provenance["software"]["peaksift"] == "0.1.0"
    assert results.areas.shape == (30, 4) and len(results.univariate) == 30


@pytest.mark.parametrize("name", FORMATS)
def test_it_exports(old, name, tmp_path):
    assert main(["export", str(old / "out"), "--format", name, "-o", str(tmp_path / "to")]) == 0
    text = "".join(path.read_text() for path in tmp_path.rglob("*") if path.is_file())
    assert str(int(load_results(old / "out").areas["A1"].max())) in text


def test_it_reruns_in_place_and_its_model_keeps_the_same_features(old, rerun):
    out, printed = rerun
    assert f"peaksift 0.1.0 is now {__version__}" in printed
    assert json.loads((out / "provenance.json").read_text())["software"]["peaksift"] == __version__
    assert (out / "labels.csv").read_bytes() == (old / "out/labels.csv").read_bytes()
    before, now = load_results(old / "out"), load_results(out)
    np.testing.assert_allclose(now.areas.loc[before.areas.index], before.areas, rtol=0.01)
    applied = pd.read_csv(old / "applied.csv", index_col="feature")
    assert 10 < applied["keep"].sum() < 20
    np.testing.assert_allclose(now.features["probability"], applied["probability"], atol=0.05)


def test_it_compares_with_new_results(old, rerun, tmp_path):
    printed = peaksift("compare", old / "out", rerun[0], "-o", tmp_path / "compared")
    assert "120" in printed and (tmp_path / "compared/compare.html").is_file()


def test_its_labels_train_a_model(old, tmp_path):
    peaksift("train", old / "out", "-o", tmp_path / "model", "--model", "two-parameter")
    assert (tmp_path / "model/model.json").is_file()
