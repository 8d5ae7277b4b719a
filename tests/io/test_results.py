from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from peaksift.core.errors import InputError
from peaksift.core.samples import Sample
from peaksift.io.cells import as_text, unguarded
from peaksift.io.results import read_csv, write_csv
from peaksift.io.sample_table import read_samples, write_samples


@given(st.text("'=+-@1a.", max_size=5))
def test_guarding_can_be_undone(cell):
    assert unguarded(as_text(cell)) == cell


def test_a_table_keeps_its_text_and_runs_no_formula(tmp_path):
    table = pd.DataFrame(
        {"feature": ["007", "=1+1", "NA"], "=s": [-1.5, np.nan, 0], "keep": [True, False, True]}
    )
    write_csv(tmp_path / "t.csv", table)
    assert (tmp_path / "t.csv").read_text() == (
        "feature,'=s,keep\n007,-1.5,true\n'=1+1,,false\nNA,0,true\n"
    )
    pd.testing.assert_frame_equal(read_csv(tmp_path / "t.csv"), table)


def test_samples_come_back_whole(tmp_path):
    samples = (
        Sample("=7", Path("/a b/7.mzML"), "sample", "-Fe", "b1", 3, 0.5, {"depth": "-15"}),
        Sample("007", type="blank", extra={"depth": ""}),
    )
    write_samples(tmp_path / "samples.csv", samples)
    assert read_samples(tmp_path / "samples.csv") == samples


@pytest.mark.parametrize("text", ["", "sample;file\na;\n", "sample,file\na\n"])
def test_damaged_samples_are_refused_by_name(tmp_path, text):
    (tmp_path / "samples.csv").write_text(text)
    with pytest.raises(InputError, match=r"samples\.csv cannot be read"):
        read_samples(tmp_path / "samples.csv")
