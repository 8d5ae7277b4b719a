import pandas as pd
import pytest
from support.browser import open_page
from support.labelled import metrics_table, write_results

from peaksift.cli.main import main
from peaksift.io.results import write_csv
from peaksift.quality.models.store import load_model


def train(*words):
    return main(["train", *map(str, words)])


def test_two_tables_give_a_model_its_tables_and_a_page(tmp_path):
    tables = [tmp_path / "a.csv", tmp_path / "<img src=x>.csv"]
    for seed, path in enumerate(tables):
        write_csv(path, metrics_table(150, seed))
    for out in ("one", "two"):
        assert train(*tables, "-o", tmp_path / out, "--model", "two-parameter") == 0
    for path in (tmp_path / "one").iterdir():
        assert path.read_bytes() == (tmp_path / "two" / path.name).read_bytes()
    rows = pd.read_csv(tmp_path / "one/evaluation.csv")
    assert (
        " ".join(rows.columns[:12])
        == "model train test validation threshold TP TN FP FN FDR GFF AUC"
    )
    assert set(rows["validation"]) == {"cross-validation", "resubstitution", "transfer"}
    assert pd.read_csv(tmp_path / "one/agreement.csv")["spearman"].item() > 0.9
    with open_page(tmp_path / "one/evaluation.html") as visit:
        assert "<img src=x>" in visit.page.inner_text("body")
        assert visit.page.locator(
            "figure:has-text('diagonal') svg, figure:has-text('diagonal') canvas"
        ).count()
        assert (visit.errors, visit.requests) == ([], [])


def test_a_results_folder_trains_on_its_shapes(tmp_path):
    write_csv(tmp_path / "labels.csv", write_results(tmp_path, 24))
    assert train(tmp_path, "-o", tmp_path / "model", "--model", "kantz-logistic") == 0
    assert pd.read_csv(tmp_path / "model/evaluation.csv")["AUC"].min() > 0.9
    chosen = load_model(tmp_path / "model/model.json").predictors
    assert "FWHM" in chosen[0]
    assert set(pd.read_csv(tmp_path / "model/stability.csv")["term"]) == {"(intercept)", *chosen}


@pytest.mark.parametrize(
    ("column", "advice"),
    [("smp_to_blk", "That study must have: blanks."), ("own", "does not measure 'own'")],
)
def test_it_says_which_runs_can_apply_the_model(tmp_path, capsys, column, advice):
    write_csv(
        tmp_path / "t.csv", metrics_table(30)[["truth", "label"]].rename(columns={"truth": column})
    )
    assert train(tmp_path / "t.csv", "-o", tmp_path / "m", "--model", "lasso") == 0
    assert advice in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("t.csv t.csv -o m", "given twice"),
        ("t.csv -o t.csv", "is a file"),
        ("terms.csv -o .", "would overwrite terms.csv"),
        ("absent.csv -o m", "absent.csv"),
        ("results -o m", "has no labels.csv"),
        ("bad.csv -o m", "row 2, column 'med_cor'"),
        ("t.csv -o m --model kantz-forest", "needs the peaks and traces"),
        ("t.csv -o m --search", "--search is for"),
    ],
)
def test_bad_input_gets_one_message(tmp_path, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(tmp_path)
    write_results(tmp_path / "results")
    for name in ("t.csv", "terms.csv"):
        write_csv(name, metrics_table(50))
    (tmp_path / "bad.csv").write_text("med_cor,label\nhigh,Good\n")
    assert train(*words.split()) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "m").exists()


def test_the_network_says_what_to_install(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("peaksift.cli.train.find_spec", lambda name: None)
    assert train(tmp_path, "-o", tmp_path / "m", "--model", "kantz-network") == 2
    assert "pip install 'peaksift[image]'" in capsys.readouterr().err
