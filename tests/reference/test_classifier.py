"""The models against Kumler 2023's own table, and on others' labels."""

import numpy as np
import pandas as pd
import pytest
from support.labelled import fit_model

from peaksift.quality.evaluation.measures import auc, best_at_fdr, confusion
from peaksift.quality.evaluation.validation import cross_validate
from peaksift.quality.labelled_features import pooled
from peaksift.quality.labels import read_labels, with_labels
from peaksift.quality.models.names import model_file
from peaksift.quality.models.predictors import KUMLER
from peaksift.quality.models.store import load_model
from peaksift.quality.training.fit import TrainingTask
from peaksift.quality.training.sources import read_studies

COUNTS = ["TP", "TN", "FP", "FN"]


@pytest.fixture(scope="module")
def falkor(data):
    return read_studies([data / "kumler/falkor_metrics.csv"], [None])[0]


def counts(model, study):
    found = confusion(model.probability(study.examples().table), study.examples().good, 0.5)
    return [found[name] for name in COUNTS]


@pytest.mark.parametrize(
    ("name", "row", "slack"),
    [
        ("two-parameter", "Two-parameter model", 0),
        ("xcms", "XCMS model", 0),
        ("full", "Full model", 0),
        ("ridge", "Ridge regression", 3),
        ("elastic-net", "Elastic net", 3),
        ("lasso", "Lasso regression", 3),
        ("forest", "Random forest", 0),
    ],
)
def test_table_s2(data, falkor, name, row, slack):
    table = pd.read_csv(data / "kumler/table_s2_confusion.csv", index_col=[0, 1, 2]).sort_index()
    expected = table.loc[(row, "FT2040", "FT2040"), COUNTS].tolist()
    assert counts(fit_model(name, falkor)[0], falkor) == pytest.approx(expected, abs=slack)


def test_the_built_in_model_is_the_papers_fit(falkor):
    built_in = load_model(model_file("two-parameter"))
    estimates = fit_model("two-parameter", falkor)[1].terms["estimate"].tolist()
    assert [built_in.scorer.intercept, *built_in.scorer.coefficients] == pytest.approx(
        estimates, 1e-5
    )
    assert counts(built_in, falkor) == [193, 997, 39, 48]


def test_the_default_finds_nine_in_ten_at_five_percent_fdr(falkor):
    held = cross_validate("default", TrainingTask(falkor.examples(), KUMLER, seed=1))
    assert best_at_fdr(held.probability, held.good)[1] >= 0.9


def test_labels_in_the_pages_order_beat_random_ones_and_meet_a_target(
    falkor, monkeypatch, pytestconfig
):
    monkeypatch.syspath_prepend(pytestconfig.rootpath)
    monkeypatch.setattr("peaksift.quality.training.blended_trees.TREES", 100)
    monkeypatch.setattr("peaksift.quality.training.blended_trees._CALIBRATION_TREES", 15)
    from benchmarks.classifier.replay import measure

    page, shuffled = (
        pd.DataFrame(
            [measure(falkor, seed, only_random, not only_random) for seed in (1, 2, 3)]
        ).mean()
        for only_random in (False, True)
    )
    assert page["GFF at 5 % FDR"] >= 0.9
    assert page["GFF at 5 % FDR"] > shuffled["GFF at 5 % FDR"]
    assert page["FDR for target"] <= 0.05
    assert page["GFF for target"] > 0.75


@pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")
def test_kumlers_boxes_find_their_features(data):
    table = pd.read_csv(data / "kumler/falkor_metrics.csv")
    features = table.rename(columns={"mean_mz": "mz", "mean_rt": "rt"})
    found = with_labels(features, read_labels(data / "kumler/falkor_labels.csv"), "")["label"]
    assert (found == table["feat_class"]).mean() > 0.93
    assert ((found != table["feat_class"]) & (found != "")).mean() < 0.01


def test_the_network_carries_over_to_an_unseen_study(data, monkeypatch):
    pytest.importorskip("torch")
    monkeypatch.setattr("peaksift.quality.training.network.MOST_EPOCHS", 15)
    first, *others = read_studies([data / "peakdetective/traces.csv"], [()])
    model, _ = fit_model("kantz-network", pooled(others).take(np.arange(0, 1500, 3)))
    assert auc(model.probability(first.table, first.images), first.good) > 0.91
