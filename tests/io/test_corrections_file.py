"""Corrections and known compounds as users type them."""

import pytest

from peaksift.core.errors import InputError
from peaksift.io.compound_lists.known import read_known
from peaksift.io.corrections import corrections_text, read_correction_rows, read_corrections


def typed(folder, text):
    (folder / "typed.csv").write_text(text, "utf-8")
    return folder / "typed.csv"


def test_minutes_and_the_users_own_columns_survive_a_rewrite(tmp_path):
    text = (
        "Action;m/z;RT (min);rt_min (min);rt_max (min);sample;who\nBounds;200,1;1,5;1,25;2;007;=me"
    )
    rows = read_correction_rows(typed(tmp_path, text))
    edit = rows[0].correction
    assert (edit.mz, edit.rt, edit.rt_min, edit.rt_max, edit.sample) == (200.1, 90, 75, 120, "007")
    (again,) = read_correction_rows(typed(tmp_path, corrections_text(rows)))
    assert (again.correction.content, again.others) == (edit.content, {"who": "=me"})


@pytest.mark.parametrize("text", ["", "action,mz,rt\n"])
def test_a_file_may_hold_no_edit(tmp_path, text):
    assert read_corrections(typed(tmp_path, text)) == []


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("action,mz,rt\ndelete,200,100", "'delete' is none of"),
        ("action,mz,rt\nbounds,200,100", "needs a number for rt_min and rt_max"),
        ("action,mz,rt,rt_min,rt_max\nbounds,200,100,110,90", "rt_min must be less"),
        ("action,mz,rt,sample\nreject,200,100,A1", "is for all runs"),
        ("action,mz,rt (min),rt_split\nsplit,200,1.5,91", "others with no unit"),
    ],
)
def test_a_faulty_correction_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"typed.csv.*{cause}"):
        read_corrections(typed(tmp_path, text))


def test_a_known_compound_may_be_a_formula_with_an_adduct(tmp_path):
    text = "name,formula,adduct,rt,type\nhippurate,C9H9NO3,[M-H]-,348,\n"
    text += "d3,C8H7D3N4O2,[M+H]+,60,Internal standard"
    hippurate, labelled = read_known(typed(tmp_path, text))
    assert (hippurate.mz, labelled.mz) == pytest.approx((178.05097, 198.10648), abs=1e-5)
    assert (hippurate.polarity, labelled.polarity) == ("negative", "positive")
    assert (hippurate.is_internal_standard, labelled.is_internal_standard) == (False, True)
    with pytest.raises(InputError, match="needs an adduct"):
        read_known(typed(tmp_path, "name,formula\nhippurate,C9H9NO3"))
