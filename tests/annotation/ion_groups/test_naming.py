import numpy as np
import pandas as pd
import pytest

from peaksift.annotation.known_compounds import name_features
from peaksift.core.known import Known
from peaksift.core.notes import StudyNote, StudyWarning
from peaksift.io.parquet_columns import read_numbers, write_columns

MZ, RT = np.array([132.1019, 132.1021, 150.0583, np.nan]), np.array([100.0, 112.0, 90.0, 90.0])


def test_each_isomer_names_its_nearest_feature():
    known = [Known("isoleucine", 132.1019, 102), Known("leucine", 132.1019, 113)]
    assert name_features(MZ, RT, known, 10, 20) == ["isoleucine", "leucine", "", ""]


def test_entry_without_a_time_names_every_feature_at_its_mass():
    known = [Known("C6H13NO2", 132.1019, np.nan), Known("leucine", 132.1019, 113)]
    assert name_features(MZ, RT, known, 10, 20) == ["C6H13NO2", "C6H13NO2; leucine", "", ""]


def test_entries_that_match_nothing_are_reported():
    missed = [Known("late", 150.0583, 111), Known("heavy", 150.0600, 90)]
    with pytest.warns(StudyNote, match="2 of the 3 .* late, heavy"):
        assert name_features(MZ, RT, [*missed, Known("met", 150.0583, 91)], 10, 20)[2] == "met"
    with pytest.warns(StudyWarning, match="2 of the 2") as caught:
        assert name_features(MZ[:0], RT[:0], missed, 10, 20) == []
    assert caught[0].category is StudyWarning


def test_columns_pass_to_and_from_pandas(tmp_path):
    path = tmp_path / "table.parquet"
    write_columns(path, {"name": ["β-alanine", ""] * 5, "main_ion": np.arange(10) % 3 == 0})
    table = pd.read_parquet(path)
    assert table["name"].tolist() == ["β-alanine", ""] * 5
    assert table["main_ion"].tolist() == [row % 3 == 0 for row in range(10)]
    pd.DataFrame({"mz": [1.5, np.nan]}).to_parquet(path)
    expected = {"mz": [1.5, np.nan], "rt": [np.nan, np.nan]}
    np.testing.assert_equal(read_numbers(path, ["mz", "rt"]), expected)
