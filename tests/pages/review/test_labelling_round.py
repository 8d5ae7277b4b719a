import json

import numpy as np
import pandas as pd
import pytest
from support.labelled import write_results

from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.io.results import write_csv
from peaksift.pages.review.labelling_round import LabellingRound


def answer(labelling_round, features, count):
    rows = []
    for _ in range(count):
        rows.append(labelling_round.state()["plots"][0]["row"])
        labelling_round.label(rows[-1], features["label"][rows[-1]])
    return rows


def test_doubtful_features_come_first_and_the_random_sample_has_no_gaps(tmp_path):
    features = write_results(tmp_path, 200)
    answer(LabellingRound(tmp_path, 1), features, 60)
    saved = pd.read_csv(tmp_path / "labels.csv").set_index("feature")
    drawn = saved.index[saved["chosen"] == "random"]
    shuffle = features["feature"].to_numpy()[np.random.default_rng(1).permutation(200)]
    assert len(drawn) > 15
    assert set(drawn) == set(shuffle[: len(drawn)])
    margin = (
        features.set_index("feature").eval("(med_cor - 0.55) / 0.15 + (med_SNR - 7.5) / 2")
    ).abs()
    assert margin[saved.index[saved["chosen"] == "informative"]].median() < margin.median() / 2


def test_a_class_that_is_too_scarce_to_train_on_is_named(tmp_path):
    features, labelling_round = write_results(tmp_path), LabellingRound(tmp_path, 1)
    answer(labelling_round, features.assign(label="Good"), 5)
    assert labelling_round.progress()["scarce"] == ["Bad"]


def test_undo_restores_the_file_and_offers_the_feature_again(tmp_path):
    features, labelling_round = write_results(tmp_path), LabellingRound(tmp_path, 1)
    answer(labelling_round, features, 3)
    before = (tmp_path / "labels.csv").read_bytes()
    rows = answer(labelling_round, features, 2)
    labelling_round.undo()
    assert [plot["row"] for plot in labelling_round.undo()["plots"][:2]] == rows
    assert (tmp_path / "labels.csv").read_bytes() == before


def test_labels_carry_over_to_a_rerun_and_none_is_lost(tmp_path):
    features = write_results(tmp_path, 4)
    (tmp_path / "labels.csv").write_text(
        "feature;m/z;rt;label;remark\nold;101,0002;103;bad;=tail\ngone;500,5;9;Good;\nx;7;7;;later\n"
    )
    with pytest.warns(StudyWarning, match="1 of 2 labels match no feature"):
        labelling_round = LabellingRound(tmp_path, 1)
    assert sorted(answer(labelling_round, features, 3)) == [0, 2, 3]
    assert labelling_round.progress()["unmatched"] == 1
    saved = pd.read_csv(tmp_path / "labels.csv", keep_default_na=False)
    assert saved[["feature", "mz", "label", "remark"]][:3].values.tolist() == [
        ["old", 101.0002, "Bad", "'=tail"],
        ["gone", 500.5, "Good", ""],
        ["x", 7, "", "later"],
    ]


def test_two_sittings_keep_each_others_labels(tmp_path):
    features = write_results(tmp_path)
    first, second = LabellingRound(tmp_path, 1), LabellingRound(tmp_path, 1)
    second.state()
    [row] = answer(first, features, 1)
    with pytest.raises(InputError, match="labelled elsewhere"):
        second.label(row, "Ambiguous")
    answer(second, features, 1)
    answer(first, features, 1)
    assert pd.read_csv(tmp_path / "labels.csv")["feature"].nunique() == 3


def test_a_comparison_is_served_whole_shuffled_and_blind(tmp_path):
    features, labelling_round = (
        write_results(tmp_path, 12, table="sample.csv"),
        LabellingRound(tmp_path, 1),
    )
    assert not any(word in json.dumps(labelling_round.state()) for word in ("only-", "lobe", "FT0"))
    rows = answer(labelling_round, features, 12)
    assert rows != sorted(rows) == list(range(12))
    assert labelling_round.state()["plots"] == []


def test_the_models_opinion_is_not_sent(tmp_path):
    write_results(tmp_path)
    sent = json.dumps(LabellingRound(tmp_path, 1).state())
    assert not any(word in sent for word in ("0.87654", "0.12345", "random", "informative"))


def test_folders_that_cannot_be_labelled(tmp_path):
    with pytest.raises(InputError, match="no folder of `peaksift run`"):
        LabellingRound(tmp_path, 1)
    write_csv(tmp_path / "features.csv", write_results(tmp_path)[1:])
    with pytest.raises(InputError, match="not of the features"):
        LabellingRound(tmp_path, 1)
    (tmp_path / "traces.npz").unlink()
    with pytest.raises(InputError, match="needs the results of raw runs"):
        LabellingRound(tmp_path, 1)


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("features.csv", "0.87654", "#VALUE!", "text in its column 'probability'"),
        ("features.csv", "FT001,101", "FT001,x", "text in its column 'mz'"),
        ("features.csv", "FT001", "FT000", "more than once: 'FT000'"),
        ("features.csv", "feature,", "id,", "its column 'feature'"),
        ("samples.csv", "pool", "QC1", "lacks the samples pool"),
    ],
)
def test_an_edited_table_is_refused_by_name(tmp_path, name, old, new, cause):
    write_results(tmp_path)
    (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        LabellingRound(tmp_path, 1)


@pytest.mark.parametrize("table", ["features.csv", "sample.csv"])
def test_twins_at_one_place_keep_their_own_labels(tmp_path, table):
    features = write_results(tmp_path, 6, table=table).assign(mz=100.0, rt=100.0)
    write_csv(tmp_path / table, features.drop(columns="label"))
    first = answer(LabellingRound(tmp_path, 1), features, 3)
    assert sorted(first + answer(LabellingRound(tmp_path, 1), features, 3)) == list(range(6))
