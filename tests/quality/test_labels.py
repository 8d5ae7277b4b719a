import pandas as pd
import pytest

from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.quality.labels import read_labels, with_labels

FEATURES = pd.DataFrame({"feature": list("ABC"), "mz": [200.1, 200.1, 300.0], "rt": [100, 112, 50]})
FEATURES = FEATURES.assign(rt_min=FEATURES["rt"] - 6, rt_max=FEATURES["rt"] + 6)


def labelled(tmp_path, text, features=FEATURES):
    (tmp_path / "l.csv").write_text(text)
    return with_labels(features, read_labels(tmp_path / "l.csv"), "l.csv")["label"].tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "feature,mz,rt,label\nC,200.1004,110,Good\nA,300,51,Bad\nB,200.1,100,\n",
        "m/z;rt (min);Label\n200,1;1,87;good\n300,0;0,85;BAD\n",
        "min_mz,max_mz,min_rt,max_rt,feat_class\n200.0999,200.1001,104,160,Good\n300,300,0,90,Bad\n",
    ],
)
def test_labels_follow_mz_and_time_not_names(tmp_path, text):
    assert labelled(tmp_path, text) == ["", "Good", "Bad"]


def test_labels_out_of_reach_are_reported(tmp_path):
    with pytest.warns(
        StudyWarning, match=r"2 of 3 labels match no.*\(2 Good\).*m/z 300.0100 at 50 s"
    ):
        found = labelled(tmp_path, "mz,rt,label\n300.01,50,Good\n300,70,Good\n200.1,99,Bad\n")
    assert found == ["Bad", "", ""]


def test_the_loser_of_two_rival_labels_does_not_take_a_neighbour(tmp_path):
    with pytest.warns(StudyWarning, match="1 of 2"):
        assert labelled(tmp_path, "mz,rt,label\n200.1,100,Good\n200.1,104,Bad\n") == [
            "Good",
            "",
            "",
        ]


def test_names_count_only_without_mz_and_time(tmp_path):
    with pytest.warns(StudyWarning, match="by the feature's name"):
        found = labelled(tmp_path, "feature,mz,rt,label\nB,1,1,Good\n", FEATURES[["feature"]])
    assert found == ["", "Good", ""]


def test_two_sets_of_labels_are_joined(tmp_path):
    text = "mz,rt,label_a,label_b\n200.1,100,Good,\n200.1,112,Good,Bad\n300,50,Bad,Bad\n"
    with pytest.warns(StudyWarning, match="1 that disagree"):
        assert labelled(tmp_path, text) == ["Good", "Ambiguous", "Bad"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("mz,rt,label\n1,2,Godo\n", "row 2.*'Godo' is none of Good"),
        ("mz,rt,verdict\n1,2,Good\n", "no column 'label'"),
        ("mz,rt,label\n1,,Good\n", "no m/z and time"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        labelled(tmp_path, text)


def test_no_labels_and_no_features(tmp_path):
    assert labelled(tmp_path, "mz,rt,label\n") == ["", "", ""]
    with pytest.warns(StudyWarning, match="1 of 1"):
        assert labelled(tmp_path, "mz,rt,label\n1,2,Good\n", FEATURES[:0]) == []
