import numpy as np
import pandas as pd
import pytest
from support.labelled import fit_model

from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.quality.evaluation.measures import auc
from peaksift.quality.evaluation.validation import train
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.models.store import load_model, save_model
from peaksift.quality.training.blended_trees import built_in


@pytest.fixture
def table(monkeypatch):
    """The built-in model's metrics at random, and one that it does not read."""
    monkeypatch.setattr("peaksift.quality.training.blended_trees.TREES", 40)
    monkeypatch.setattr("peaksift.quality.training.blended_trees._CALIBRATION_TREES", 15)
    random = np.random.default_rng(0)
    columns = {i.name: random.normal(i.centre, i.scale, 1000) for i in built_in().inputs[:-1]}
    return pd.DataFrame({"sd_rt": random.normal(size=1000), **columns})


def fitted(table, good, labels):
    study = LabelledFeatures("s", table.assign(label=np.where(good, "Good", "Bad"))[:labels])
    return fit_model("default", study)[0]


def test_a_few_labels_do_not_undo_what_the_built_in_model_knows(table):
    opinion = built_in().log_odds(table)
    good = opinion > np.median(opinion)
    assert auc(fitted(table, good, 30).probability(table)[30:], good[30:]) > 0.97


def test_a_model_that_is_worse_than_none_is_warned_of(table):
    opinion = built_in().log_odds(table)
    labels = np.where(opinion > np.median(opinion), "Good", "Bad")
    useless = table.assign(med_cor=table["sd_rt"], med_SNR=table["sd_rt"] ** 2, label=labels)
    with pytest.warns(StudyWarning, match=r"less well than the built-in.*0\.\d+ against 1.00"):
        train("two-parameter", [LabelledFeatures("s", useless)])


def test_labels_overrule_the_built_in_model(table, tmp_path):
    good = table["sd_rt"].to_numpy() > 0
    model = fitted(table, good, 200)
    assert auc(model.probability(table)[200:], good[200:]) > 0.97
    save_model(tmp_path / "model.json", model)
    stored = load_model(tmp_path / "model.json")
    assert (stored.probability(table) == model.probability(table)).all()
    with pytest.raises(InputError, match="needs peak_"):
        stored.probability(table[["sd_rt"]])
