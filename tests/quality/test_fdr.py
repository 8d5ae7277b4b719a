from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support.labelled import metrics_table

from benchmarks.classifier.coverage import coverage, labelled_as_the_page_asks
from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.quality.classify import Scores, decide
from peaksift.quality.fdr import FdrEstimator
from peaksift.quality.job import ClassifierSettings, labelled_study, score
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.models.scorers import logit, sigmoid
from peaksift.quality.preflight import problems


def test_a_target_is_met_by_an_overconfident_model_with_labels_chosen_for_being_hard():
    realised, covered = [], []
    for seed in range(30):
        table = metrics_table(3000, seed)
        log_odds = 2 * logit(table["truth"].to_numpy()) + 2
        asked = np.abs(log_odds) <= np.quantile(np.abs(log_odds), 0.05)
        asked[:150] = True
        study = LabelledFeatures("s", table.assign(label=table["label"].where(asked, "")))
        errors = FdrEstimator(study, sigmoid(log_odds), seed)
        estimate = errors.at(errors.threshold_for(0.1))
        realised.append((table["label"][sigmoid(log_odds) >= estimate.threshold] == "Bad").mean())
        covered.append(estimate.low <= realised[-1] <= estimate.high)
    assert np.mean(realised) == pytest.approx(0.1, abs=0.015)
    assert np.mean(covered) >= 0.9


def test_scores_that_make_no_error_have_a_narrow_interval():
    log_odds = np.r_[np.linspace(3, 9, 580), np.linspace(-7, -3, 20)]
    labels = np.where(np.arange(600) % 3, "", np.where(log_odds > 0, "Good", "Bad"))
    estimate = FdrEstimator(
        LabelledFeatures("s", pd.DataFrame({"label": labels})), sigmoid(log_odds), 1
    ).at(0.5)
    assert estimate.high < 0.02  # none Bad among 194 allows 1.9 % by itself


def test_with_every_feature_labelled_the_estimate_is_the_count():
    table = metrics_table().assign(chosen="random")
    table.loc[:50, "label"] = "Ambiguous"
    estimate = FdrEstimator(LabelledFeatures("s", table), table["truth"].to_numpy(), 1).at(0.5)
    kept = table["label"][51:][table["truth"] >= 0.5]
    assert estimate.fdr == pytest.approx((kept == "Bad").mean())
    assert (estimate.random_sample["kept"], estimate.labels) == (len(kept), 349)


def decided(probability, target):
    study = labelled_study(metrics_table(len(probability)).drop(columns="label"), None)
    return decide(Scores(*[np.array(probability)] * 2, "m", "applied"), study, 0.5, target, 1)


def test_without_labels_the_estimate_says_what_it_rests_on():
    with pytest.warns(StudyWarning, match="own probabilities alone"):
        facts = decided([0.99, 0.95, 0.92, 0.8, 0.1], 0.05)
    assert (facts["threshold"], facts["reaching"]) == (pytest.approx(0.86), 3)
    assert facts["fdr"]["fdr"] == pytest.approx(0.14 / 3)


def test_room_under_the_target_is_not_filled_with_plain_noise():
    with pytest.warns(StudyWarning, match="own probabilities alone"):
        assert decided([0.999] * 97 + [0.3, 0.02, 0.01], 0.05)["reaching"] == 98


def test_a_target_out_of_reach_keeps_nothing():
    with pytest.warns(StudyWarning, match="no feature is kept"):
        assert decided([0.9, 0.6], 0.05)["reaching"] == 0


@pytest.mark.filterwarnings("error")
def test_no_target_or_no_feature_leaves_the_threshold():
    assert decided([0.9, 0.6], None)["threshold"] == decided([], 0.05)["threshold"] == 0.5


@pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyNote")
@pytest.mark.parametrize("model", ["default", "two-parameter"])
@pytest.mark.parametrize(
    ("columns", "source"),
    [(["probability"], "table"), (["med_cor", "med_SNR"], "applied"), ([], "none")],
)
def test_a_table_is_scored_as_far_as_it_allows(model, columns, source):
    table = metrics_table(5).rename(columns={"truth": "probability"})[["feature", *columns]]
    study = labelled_study(table, None)
    scores = score(study, ClassifierSettings(model, None, 0.5, None), 1, Path(), from_table=True)
    assert (scores.source, np.isnan(scores.probability).all()) == (source, source == "none")
    if source == "none":
        with pytest.raises(InputError, match="needs probabilities"):
            decide(scores, study, 0.5, 0.05, 1)


@pytest.mark.parametrize(
    ("model", "cause"), [("lasso", "has to be trained"), ("/x/laso", "mean lasso")]
)
def test_a_model_that_cannot_be_had_is_refused_before_any_job(model, cause):
    [problem] = problems({"classifier": {"model": model, "labels": None}}, (), ())
    assert cause in problem


@pytest.mark.parametrize("count", [20, 200])
def test_both_intervals_cover_from_20_labels_up(count):
    assert (coverage(count, studies=50) >= 0.9).all()


def test_too_few_labels_and_the_price_of_a_strict_target_are_said():
    probability, good, study = labelled_as_the_page_asks(53, 3)
    with pytest.warns(StudyWarning) as said:
        facts = decide(Scores(probability, probability, "m", "applied"), study, 0.5, 0.005, 1)
    text = " ".join(str(warning.message) for warning in said)
    assert "labels are too few to hold the share of noise to 0.5 %" in text
    assert f"loses an estimated {facts['fdr']['lost']:.0%} of the good features" in text
    lost = np.mean(probability[good] < facts["threshold"])
    assert facts["fdr"]["lost_low"] < lost < facts["fdr"]["lost_high"]
