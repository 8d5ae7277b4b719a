"""Which feature an edit means, and what it leaves."""

import numpy as np
import pandas as pd
import pytest

from peaksift.core.corrections import Correction
from peaksift.processing.corrections.replay import Replay

PLACES = {"a": (200.0, 100), "b": (200.0004, 112), "c": (200.0, 300), "d": (200.01, 100)}


def replayed(*edits, polarities="positive"):
    table = pd.DataFrame(PLACES, ["mz", "rt"]).T.reset_index(names="feature")
    table = table.assign(mz_min=table["mz"] - 0.001, mz_max=table["mz"] + 0.001)
    table = table.assign(rt_min=table["rt"] - 6, rt_max=table["rt"] + 6, polarity=polarities)

    def bounds(row):
        return table.loc[row, ["rt_min", "rt_max"]].to_numpy(float) + np.array([[0], [1]])

    return Replay(table, ["first", "second"], bounds, edits)


@pytest.mark.parametrize(
    ("mz", "rt", "meant"),
    [(200.0019, 104, "a"), (200, 108, "b"), (200.01, 100, "d"), (200.005, 100, ""), (200, 290, "")],
)
def test_an_edit_finds_the_nearest_feature_within_reach(mz, rt, meant):
    replay = replayed(Correction("reject", mz, rt))
    assert "".join(feature.id for feature in replay.edited) == meant
    assert replay.failed == ({} if meant else {0: "matches no feature"})


def test_later_edits_act_on_what_earlier_ones_left():
    replay = replayed(
        Correction("merge", 200, np.nan, 95, 115),
        Correction("split", 200, 100, rt_split=110),
        Correction("reject", 200, 115),
        Correction("keep", 200, 115),
        Correction("bounds", 200, 100, 90, 105, sample="second"),
    )
    early, late = replay.edited
    assert (early.id, late.id, early.decision, late.decision) == ("aa", "ab", "", "keep")
    assert early.own_bounds.tolist() == [[94, 110], [90, 105]]
    assert late.own_bounds == pytest.approx(np.array([[110, 118], [110, 119]]), abs=0.01)
    assert replay.at_row(1) == [] and not replay.failed


def test_impossible_edits_are_reported_and_change_nothing():
    replay = replayed(
        Correction("merge", 200, np.nan, 290, 310),
        Correction("split", 200, 100, rt_split=120),
        Correction("bounds", 200, 100, 90, 105, sample="third"),
    )
    assert not replay.changed
    causes = "only one feature", "outside the bounds of a", "'third'"
    assert all(cause in replay.failed[number] for number, cause in enumerate(causes))


def test_a_mass_of_both_polarities_needs_one_named():
    both = ["positive", "negative", "positive", "positive"]
    merge = Correction("merge", 200, np.nan, 95, 115)
    assert "both polarities" in replayed(merge, polarities=both).failed[0]
    keep = Correction("keep", 200, 110, polarity="negative")
    assert [feature.id for feature in replayed(keep, polarities=both).edited] == ["b"]
