import pandas as pd
import pytest
from support.command import documented

from peaksift.cli.main import main
from peaksift.tools.reproduce import falkor
from peaksift.tools.reproduce.falkor_page import confusion_findings


def test_rerun_gives_the_paper_s_counts_and_r_s_statistics(data, tmp_path, capsys, monkeypatch):
    # The penalised models and the forest take most of the time, and have tests of their own.
    monkeypatch.setattr(falkor, "MODELS", {name: falkor.MODELS[name] for name in falkor.FOLLOWED})
    monkeypatch.setattr(falkor, "REPEATS", 2)
    monkeypatch.chdir(tmp_path)
    (words,) = documented("docs/how-to/paper-rerun.md", "reproduce")
    assert main([word.replace("FOLDER", str(data)) for word in words]) == 0
    out = tmp_path / "rerun"
    counts = ["TP", "TN", "FP", "FN"]
    published = pd.read_csv(data / "kumler/table_s2_confusion.csv").query(
        "train == test == 'FT2040'"
    )
    ours = pd.read_csv(out / "table_s2.csv").query("source == 'peaksift'")
    assert ours[counts].values.tolist() == published[counts].values[:3].tolist()
    assert "3 of 3 models give exactly" in capsys.readouterr().out

    expected = pd.read_csv(data / "mesoscope-areas/expected_multivariate.csv").iloc[0]
    depth = pd.read_csv(out / "table_1.csv").iloc[0]
    for column in "features", "r2", "pseudo_f":
        assert depth[column] == pytest.approx(expected[column])
    assert "need the raw runs" in (out / "rerun.html").read_text(encoding="utf-8")
    assert (out / "figures/subsampling.svg").exists()


def test_a_folder_without_the_tables_is_refused(tmp_path, capsys):
    assert main(["reproduce", str(tmp_path), "-o", str(tmp_path / "out")]) == 2
    assert "none of the authors' tables" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_count_that_differs_from_the_paper_s_is_stated():
    rows = [
        ("full", "paper", 220),
        ("full", "peaksift", 220),
        ("lasso", "paper", 228),
        ("lasso", "peaksift", 225),
    ]
    table = pd.DataFrame(rows, columns=["model", "source", "TP"]).assign(TN=1, FP=1, FN=1)
    exact, other = confusion_findings(table)
    assert "1 of 2 models" in exact and "lasso model differs, by up to 3 features" in other
