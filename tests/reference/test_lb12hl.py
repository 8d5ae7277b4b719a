"""The metrics and probabilities, against XCMS's results and Kumler's labels for three real runs."""

import numpy as np
import pandas as pd
import pytest
import yaml
from sklearn.metrics import roc_auc_score
from support.scored import probability

from benchmarks.default_model.labelled import LB12HL_LABELS, lb12hl, nearest_features
from benchmarks.in_memory import process
from peaksift.io.raw.load import load_run
from peaksift.processing.quantify.box_metrics import box_metrics

pytestmark = pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")


@pytest.fixture(scope="module")
def runs(data):
    paths = sorted((data / "lb12hl").glob("*.mzML.gz"))
    return {path.name.split(".")[0]: load_run(path, "auto")[0] for path in paths}


def test_shape_and_snr_on_xcms_boxes(data, runs):
    for name, peaks in pd.read_csv(data / "lb12hl/xcms_peaks.csv").groupby("sample"):
        box = (peaks[side].to_numpy() for side in ("mzmin", "mzmax", "rtmin_raw", "rtmax_raw"))
        ours = box_metrics(runs[name], *box)
        np.testing.assert_allclose(ours.shape, peaks["shape"], atol=1e-6)
        np.testing.assert_allclose(ours.snr, peaks["snr"], rtol=1e-6)


@pytest.mark.parametrize("model", ["two-parameter", "default"])
@pytest.mark.parametrize("aligner", ["landmarks", "obiwarp"])
def test_with_xcms_settings_the_probabilities_rank_the_labels(data, runs, aligner, model):
    settings = yaml.safe_load((data / "lb12hl/xcms_settings.yaml").read_text())
    ours = process(runs, **settings | {"align": {"method": aligner}}).features
    theirs = pd.read_csv(data / "lb12hl/xcms_features.csv").query("label_lasso in ['Good', 'Bad']")
    nearest = nearest_features(ours, theirs)
    matched = nearest >= 0
    assert matched.mean() > 0.8
    good = theirs["label_lasso"][matched] == "Good"
    assert roc_auc_score(good, probability(ours, model)[nearest[matched]]) >= 0.9


def test_the_default_model_ranks_both_sets_of_labels(data):
    for way, table in lb12hl(data).items():
        p = np.where(table["mz"].isna(), 0, probability(table))
        for labels in LB12HL_LABELS:
            rows = table[labels].isin(["Good", "Bad"])
            assert roc_auc_score(table[labels][rows] == "Good", p[rows]) >= 0.95, (way, labels)
