import pandas as pd
import pytest

from peaksift.cli.main import main


def test_rerun_gives_the_paper_s_counts_and_r_s_statistics(data, tmp_path, capsys):
    assert main(["reproduce", str(data), "-o", str(tmp_path)]) == 0
    counts = ["TP", "TN", "FP", "FN"]
    published = pd.read_csv(data / "kumler/table_s2_confusion.csv").query(
        "train == test == 'FT2040'"
    )
    ours = pd.read_csv(tmp_path / "table_s2.csv").query("source == 'peaksift'")
    apart = abs(ours[counts].to_numpy() - published[counts].to_numpy()).max(axis=1)
    assert not apart[:3].any() and apart.max() <= 5
    assert f"{(apart == 0).sum()} of 7 models give exactly" in capsys.readouterr().out

    expected = pd.read_csv(data / "mesoscope-areas/expected_multivariate.csv").iloc[0]
    depth = pd.read_csv(tmp_path / "table_1.csv").iloc[0]
    for column in "features", "r2", "pseudo_f":
        assert depth[column] == pytest.approx(expected[column])
    assert "need the raw runs" in (tmp_path / "rerun.html").read_text(encoding="utf-8")
    assert (tmp_path / "figures/subsampling.svg").exists()


def test_a_folder_without_the_tables_is_refused(tmp_path, capsys):
    assert main(["reproduce", str(tmp_path), "-o", str(tmp_path / "out")]) == 2
    assert "none of the authors' tables" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
