import numpy as np
import pandas as pd
import pytest
from support.analysis import filtered, settings_with, sheet

from peaksift.analysis.filters.known_quality import known_quality
from peaksift.analysis.filters.methods import FILTERS
from peaksift.analysis.filters.preflight import problems
from peaksift.analysis.filters.tables import feature_table

SAMPLES = sheet(A=10, B=10, qc=6, blank=2)
GOOD = np.arange(600) < 300
LABELS = np.where(GOOD, "Good", "Bad")


@pytest.fixture(scope="module")
def study():
    """Bad features are more often undetected, and vary as much in QCs as in samples."""
    rng = np.random.default_rng(0)
    spread = np.where(GOOD[:, None] & (np.arange(28) >= 20), 0.1, 0.6)
    values = np.exp(rng.uniform(9, 15, (600, 1)) + rng.normal(size=(600, 28)) * spread)
    values[:, 26:] /= 100
    return values, SAMPLES, rng.random((600, 28)) > np.where(GOOD, 0.1, 0.45)[:, None]


@pytest.mark.parametrize("name", ["missing", "icc"])
def test_learnt_cutoffs_hold_on_held_out_features(study, name):
    result, said = filtered(*study, {"label": LABELS}, apply=[name])
    row, values = result.tables["comparison"].iloc[0], result.tables["values"]
    assert (row.approach, row.source, said) == ("applied", "learnt", "")
    assert row.high_kept > 0.9
    assert row.low_kept < 0.1
    assert result.facts["held_out"] == {"high": 120, "low": 120}
    assert row.low_kept == result.features.keep[values.held_out & ~GOOD].mean()


def test_held_out_features_teach_nothing(study):
    values, samples, detected = study
    first, _ = filtered(*study, {"label": LABELS}, apply=["missing"])
    changed = detected ^ first.tables["values"].held_out.to_numpy()[:, None]
    second, _ = filtered(values, samples, changed, {"label": LABELS}, apply=["missing"])
    assert second.facts["estimates"] == first.facts["estimates"]
    assert second.tables["comparison"].high_kept[0] < 0.1


def test_sure_features_stand_in_for_labels_and_that_is_said(study):
    result, said = filtered(*study, {"probability": np.where(GOOD, 0.99, 0.01)}, apply=["icc"])
    assert result.facts["quality_source"] == "classifier"
    assert "standing in" in said
    scores = pd.DataFrame({"probability": [0.99, 0.99, 0.6], "label": ["Bad", None, None]})
    training = known_quality(scores, 1).training
    assert (list(training.high), list(training.low)) == ([0, 1, 0], [1, 0, 0])


def test_without_examples_the_papers_cutoffs_are_used_and_that_is_said(study):
    result, said = filtered(*study, apply=["missing", "icc"])
    assert list(result.facts["estimates"].values()) == [0.68, 0.43]
    assert "too few features of known quality" in said


def test_reason_lists_every_failed_filter():
    values = [
        [90, 110, 100, 101, 1],
        [90, 110, 50, 150, 90],
        [90, 110, 0, 0, 0],
        [0, 0, 100, 101, 0],
        [90, 110, 100, np.nan, np.nan],
    ]
    scores = {"probability": [0.5, 0.49, np.nan, 1, 1]}
    result, _ = filtered(
        values, sheet(A=2, qc=2, blank=1), None, scores, apply=["rsd", "fold-change"]
    )
    reasons = ["", "probability;rsd;fold-change", "rsd", "fold-change", "rsd;fold-change"]
    assert list(result.features.reason) == reasons
    assert list(result.features.keep) == [True, False, False, False, False]


def test_abundance_drops_the_weakest_of_what_is_left():
    values = np.c_[np.arange(1.0, 21), [100] * 10 + [0] * 10]
    for order, kept in (["abundance", "blank"], 10), (["blank", "abundance"], 6):
        result, _ = filtered(values, sheet(A=1, blank=1), apply=order)
        assert list(result.features.keep) == [False] * (20 - kept) + [True] * kept


def test_the_order_of_the_sheet_changes_nothing(study):
    values, samples, detected = study
    options = {"scores": {"label": LABELS}, "apply": list(FILTERS)}
    forward, _ = filtered(*study, **options)
    backward, _ = filtered(values[:, ::-1], samples[::-1], detected[:, ::-1], **options)
    assert forward.features.equals(backward.features)
    assert all(table.equals(backward.tables[name]) for name, table in forward.tables.items())


@pytest.mark.parametrize("features", [0, 1])
@pytest.mark.parametrize(
    "design", [{"A": 1}, {"blank": 1}, {"qc": 2}, {"A": 1, "qc": 2, "blank": 1}]
)
def test_the_smallest_studies_keep_their_rows(features, design):
    samples = sheet(**design)
    result, _ = filtered(np.ones((features, len(samples))), samples, apply=list(FILTERS))
    assert len(result.features) == features


def test_the_default_is_skipped_but_a_request_is_refused():
    samples = sheet(A=3)
    result, said = filtered([[1, 2, 3]], samples)
    assert result.features.keep.all()
    assert "'blank' was skipped" in said
    assert not problems(settings_with("filters"), samples, set())
    refused = problems(settings_with("filters", apply=list(FILTERS)), samples, {"filters.apply"})
    assert [message.split("'")[1] for message in refused] == ["blank", "icc", "rsd", "fold-change"]


def test_the_columns_of_the_feature_table():
    metrics = pd.DataFrame(
        [["a", 0.9, 2, 1, 0.3]], columns=["feature", "med_cor", "rt", "mz", "probability"]
    )
    scores, last = pd.DataFrame({"probability": [0.7]}), pd.DataFrame({"icc": [1], "ion": ["x"]})
    table = feature_table(metrics, scores, {"probability": np.array([True])}, last)
    assert " ".join(table) == "feature mz rt probability keep reason med_cor icc ion"
    assert table.probability[0] == 0.7


def test_a_table_without_scores_gets_no_empty_column(study):
    result, _ = filtered(*study, {"probability": np.full(600, np.nan)})
    assert "probability" not in result.features and result.features.keep.all()


def test_a_cautious_classifier_lowers_the_bar_for_stand_ins():
    probability = np.repeat([0.95, 0.85, 0.75, 0.01], [5, 60, 60, 200])
    quality = known_quality(pd.DataFrame({"probability": probability}), 1)
    assert (quality.sure, (quality.training.high | quality.held_out.high).sum()) == (0.8, 65)


def test_a_cutoff_that_cannot_be_learnt_costs_no_good_feature(study):
    result, said = filtered(*study, {"label": LABELS[::-1]}, apply=["missing"])
    assert result.features.keep.all()
    assert "'missing' removes nothing" in said


def test_learnt_cutoffs_spare_features_that_are_plainly_usable():
    rng = np.random.default_rng(0)
    spread = np.where(np.arange(28) < 20, 1, np.where(GOOD, 0.01, 0.1)[:, None])
    detected = GOOD[:, None] | (np.arange(28) > 1)
    values, scores = np.exp(10 + spread * rng.normal(size=(600, 28))), {"label": LABELS}
    result, _ = filtered(values, SAMPLES, detected, scores, apply=["missing", "icc"])
    assert list(result.facts["estimates"].values()) == [0.2, 0.8]


def test_a_feature_that_a_whole_batch_lacks_fails_a_learnt_cutoff(study):
    values, samples, detected = study
    lacking = np.arange(600) % 3 == 0
    detected = detected & ~lacking[:, None]
    result, _ = filtered(values, samples, detected, {"label": LABELS}, apply=["missing"])
    assert not result.features.keep[lacking].any()
    assert result.features.keep[GOOD & ~lacking].mean() > 0.9


def test_only_the_random_sample_teaches_and_ambiguous_is_low_quality():
    label = np.resize(["Good", "Bad", "Ambiguous", "Stans only"], 120)
    drawn = np.arange(120) < 60
    scores = pd.DataFrame({"label": label, "chosen": np.where(drawn, "random", "informative")})
    quality = known_quality(scores, 1)
    high, low = (
        getattr(quality.training, q) | getattr(quality.held_out, q) for q in ("high", "low")
    )
    assert quality.source == "labels"
    assert (high == drawn & (label == "Good")).all()
    assert (low == drawn & np.isin(label, ["Bad", "Ambiguous"])).all()
