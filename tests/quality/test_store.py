import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import RandomForestClassifier
from sklearn.neural_network import MLPClassifier
from support.labelled import metrics_table

from peaksift.core.errors import InputError
from peaksift.quality.models.model import Model, ScaledMetric, matrix
from peaksift.quality.models.names import FITTED, TRAINABLE, model_file
from peaksift.quality.models.predictors import prepared
from peaksift.quality.models.scorers import Blend, Logistic, Network, NetworkLayer
from peaksift.quality.models.store import load_model, save_model
from peaksift.quality.training.recipes import RECIPES
from peaksift.quality.training.trees import plain_forest
from peaksift.settings.schema import schema


def plain_dense(fitted):
    return Network(tuple(map(NetworkLayer, fitted.coefs_, fitted.intercepts_)))


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize(
    ("estimator", "plain"),
    [
        (RandomForestClassifier(20, random_state=0), plain_forest),
        (MLPClassifier((6, 4), max_iter=20, random_state=0), plain_dense),
    ],
)
def test_a_stored_model_predicts_as_scikit_learn_does(tmp_path, estimator, plain):
    table, new = metrics_table(), metrics_table(seed=1)
    inputs = prepared(table, ["med_cor", "med_SNR", "sd_rt"], tails=0.05)
    estimator.fit(matrix(inputs, table), table["label"] == "Good")
    scorer = Blend(0.0, np.array([1.0]), (plain(estimator),))
    save_model(tmp_path / "model.json", Model("m", inputs, scorer))
    expected = estimator.predict_proba(matrix(inputs, new))[:, 1]
    assert load_model(tmp_path / "model.json").probability(new) == pytest.approx(
        expected, abs=1.1e-4
    )


def test_applying_a_model_imports_no_learning_library():
    code = (
        "import sys, peaksift.quality.job\n"
        "print({'sklearn', 'torch', 'scipy', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_the_names_agree_everywhere():
    assert list(RECIPES) == list(TRAINABLE) and all(model.phrase for model in TRAINABLE.values())
    assert schema()["properties"]["classifier"]["properties"]["model"]["names"] == list(RECIPES)
    assert all(load_model(model_file(name)).inputs for name in FITTED)


def test_a_metric_that_the_study_lacks_is_refused_by_name_unless_optional():
    table = pd.DataFrame({"med_cor": [1.0, np.nan], "smp_to_blk": np.nan})
    scorer = Logistic(0.0, np.array([1.0, 1.0]))
    with pytest.raises(InputError, match=r"'m' needs smp_to_blk \(from blanks\)"):
        Model("m", (ScaledMetric("med_cor"), ScaledMetric("smp_to_blk")), scorer).probability(table)
    lenient = Model(
        "m", (ScaledMetric("med_cor", 5), ScaledMetric("smp_to_blk", 2, optional=True)), scorer
    )
    assert lenient.log_odds(table).tolist() == [3, 7]


def test_a_column_of_text_is_no_metric():
    model = Model("m", (ScaledMetric("feature"),), Logistic(0.0, np.ones(1)))
    with pytest.raises(InputError, match="'feature' is read as numbers"):
        model.probability(pd.DataFrame({"feature": ["FT1"]}))


def forest(*trees):
    return {"kind": "forest", "trees": list(trees)}


LOOP = {"column": [0], "value": [9.0], "left": [0], "right": [0]}
FAR = {
    "column": [0, -1, 7, -1, -1],
    "value": [9, 1, 0, 0, 1],
    "left": [1, 0, 3, 0, 0],
    "right": [2, 0, 4, 0, 0],
}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format_version": 2}, "newer peaksift"),
        ({"format": "other"}, "did not write it"),
        ({"code": "import os"}, "no part of the format"),
        ({"scorer": {"kind": "pickle"}}, "pickle"),
        ({"scorer": {"kind": "logistic", "intercept": 0, "coefficients": [1]}}, "does not fit"),
        ({"scorer": {"kind": "logistic", "intercept": np.nan, "coefficients": [1, 1]}}, "finite"),
        ({"scorer": forest(LOOP)}, "out of order"),
        ({"scorer": forest(FAR)}, "does not fit"),
        ({"scorer": forest(FAR | {"column": [0, -1, -2, -1, -1]})}, "does not fit"),
        ({"scorer": forest(FAR | {"column": [0, -1, 1]})}, "differ in length"),
        ({"scorer": forest(FAR | {"column": [0, -1, 0.5, -1, -1]})}, "0.5 is not of the type"),
        ({"scorer": forest(FAR | {"column": [0, -1, 10**30, -1, -1]})}, "too large"),
        ({"scorer": {"kind": "part", "columns": [0, 1], "scorer": forest(FAR)}}, "does not fit"),
        ({"scorer": forest()}, "gives no number"),
        ({"image_rows": 10**12}, "either metrics"),
        ({"image_rows": np.inf}, "inf is not of the type"),
        ({"inputs": [{"name": "a", "optional": "false"}, {"name": "b"}]}, "'false' is not"),
    ],
)
def test_a_damaged_model_is_refused(tmp_path, change, cause):
    path = tmp_path / "model.json"
    path.write_text(json.dumps(json.loads(model_file("two-parameter").read_text()) | change))
    with pytest.raises(InputError, match=f"model.json cannot be read.*{cause}"):
        load_model(path)
