import numpy as np
import pytest
from support.labelled import TRUE_COEFFICIENTS, fit_model, metrics_table

from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.quality.evaluation import measures
from peaksift.quality.evaluation.validation import evaluation_table, train
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.models.predictors import correlated_pairs
from peaksift.quality.training.fit import TrainingTask
from peaksift.quality.training.kantz import single_variable_ranking
from peaksift.quality.training.penalised import penalised_path
from peaksift.quality.training.recipes import fit_task

METRICS = ("med_cor", "med_SNR", "sd_rt")


def test_standard_errors_are_the_spread_of_the_estimates():
    fits = [
        fit_model("two-parameter", LabelledFeatures("s", metrics_table(seed=i)))[1]
        for i in range(80)
    ]
    estimates = np.array([fit.terms["estimate"] for fit in fits])
    errors = np.mean([fit.terms["std_error"] for fit in fits], axis=0)
    assert estimates.mean(axis=0) == pytest.approx(TRUE_COEFFICIENTS, abs=0.08)
    assert errors == pytest.approx(estimates.std(axis=0), rel=0.2)


@pytest.mark.parametrize("mix", [0.0, 0.5, 1.0])
def test_the_elastic_net_minimises_its_stated_objective(mix):
    table = metrics_table()
    inputs, good = table[list(METRICS)].to_numpy(), (table["label"] == "Good").to_numpy()
    *_, fit = penalised_path(inputs, good, mix, np.array([0.2, 0.05]))
    b, residual = fit.coefficients, good - 1 / (1 + np.exp(-fit.log_odds(inputs)))
    pull = inputs.T @ residual / len(good) - 0.05 * (1 - mix) * b
    assert pull[b != 0] == pytest.approx(0.05 * mix * np.sign(b[b != 0]), abs=1e-3)
    assert (np.abs(pull[b == 0]) <= 0.05 * mix).all()


def test_auc_counts_ties_as_half():
    table = metrics_table()
    probability, good = table["truth"].round(1).to_numpy(), (table["label"] == "Good").to_numpy()
    pairs = np.sign(np.subtract.outer(probability[good], probability[~good]))
    assert measures.auc(probability, good) == pytest.approx((1 + pairs.mean()) / 2)


def test_true_probabilities_lie_on_the_diagonal():
    table = metrics_table(20_000)
    bins = measures.reliability(table["truth"].to_numpy(), (table["label"] == "Good").to_numpy())
    assert bins["good"].to_numpy() == pytest.approx(bins["probability"].to_numpy(), abs=0.03)


def test_thresholds_on_a_known_ranking():
    probability = np.array([0.9, 0.8, 0.7, 0.4, 0.3, 0.2, 0.1])
    good = np.array([1, 1, 1, 0, 1, 0, 0], bool)
    assert measures.best_at_fdr(probability, good) == (0.7, 0.75)
    assert measures.best_at_fdr(probability, good, 0.2) == (0.3, 1)
    assert measures.operating_point(probability, good) == pytest.approx(0.55)


def test_cross_validation_does_not_see_its_labels():
    table = metrics_table(120)
    noise = np.random.default_rng(1).normal(size=(120, 25))
    table = table[["label"]].assign(**{f"peak_{i}": column for i, column in enumerate(noise.T)})
    rows = evaluation_table(train("ridge", [LabelledFeatures("s", table)]).trials).groupby(
        "validation"
    )["AUC"]
    assert rows.first()["cross-validation"] < 0.62
    assert rows.first()["resubstitution"] > 0.7


def test_two_studies_train_and_test_each_other():
    second = metrics_table(seed=1)
    second["label"] = second["label"].map({"Good": "Bad", "Bad": "Good"})
    trials = train(
        "two-parameter", [LabelledFeatures("a", metrics_table()), LabelledFeatures("b", second)]
    ).trials
    aucs = {(t.train, t.test, t.validation): measures.auc(t.probability, t.good) for t in trials}
    assert aucs["a", "b", "transfer"] < 0.2 > aucs["b", "a", "transfer"]
    assert aucs["a", "a", "cross-validation"] > 0.8 < aucs["b", "b", "resubstitution"]


def test_the_random_sample_is_counted_apart():
    table = metrics_table().assign(chosen=["random"] * 100 + ["informative"] * 300)
    rows = evaluation_table(train("two-parameter", [LabelledFeatures("s", table)]).trials)
    totals = rows.set_index("test")[["TP", "TN", "FP", "FN"]].sum(axis=1)
    assert set(totals["s"]) == {400}
    assert set(totals["s (random sample)"]) == {100}


def test_perfect_separation_gives_a_safe_fit():
    table = metrics_table(60)
    table["label"] = np.where(table["med_cor"] > 0, "Good", "Bad")
    with pytest.warns(StudyWarning, match="separate Good from Bad perfectly"):
        training = train("two-parameter", [LabelledFeatures("s", table)])
    assert 1 < training.fit.terms["estimate"][1] < 10
    assert training.fit.terms["std_error"].max() < 2


@pytest.mark.parametrize("labels", [["Good"] * 30, ["Good"] * 26 + ["Bad"] * 4, ["Ambiguous"] * 30])
def test_too_few_labels_are_refused(labels):
    with pytest.raises(InputError, match="at least 5 of each"):
        train("default", [LabelledFeatures("s", metrics_table(30).assign(label=labels))])


def test_empty_constant_and_repeated_metrics_are_left_out():
    table = metrics_table().assign(pooled_cv=np.nan, f=1.0, sd_pw=lambda t: 2 * t["sd_rt"] + 1)
    with pytest.warns(StudyWarning) as caught:
        model = train("full", [LabelledFeatures("s", table)]).model
    said = " ".join(str(warning.message) for warning in caught)
    assert set(model.predictors) == set(METRICS)
    assert all(
        part in said for part in ("pooled_cv_rob (from pooled QCs)", "without f:", "them: sd_pw")
    )
    assert correlated_pairs(table, [*METRICS, "sd_pw"]).iloc[:, :2].values.tolist() == [
        ["sd_rt", "sd_pw"]
    ]


def test_selection_and_ranking_find_the_metrics_that_matter():
    study = LabelledFeatures("s", metrics_table(1000))
    assert fit_task("kantz-logistic", TrainingTask(study, METRICS, 1))[0].predictors == METRICS[:2]
    assert tuple(single_variable_ranking(study, METRICS[::-1], 1)["metric"]) == METRICS
    lasso = fit_task("lasso", TrainingTask(study, METRICS, 1))[1].terms["estimate"]
    assert (lasso[1:] != 0).tolist() == [True, True, False]


def test_a_forests_importances_find_them_too():
    terms = fit_task(
        "forest", TrainingTask(LabelledFeatures("s", metrics_table(150)), METRICS, 1, explain=True)
    )[1].terms
    assert terms["importance"].idxmax() == 0
    assert terms["accuracy_decrease"][0] > 0.08 > 0.03 > abs(terms["accuracy_decrease"][2])
