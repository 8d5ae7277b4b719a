"""Known compounds: one that is a feature, one that is only in the scans, and one that is absent."""

import pytest
from support.reviewed import CAFFEINE, FACTORS, SCALES, TOO_LATE

from peaksift.io.results import read_csv


def test_every_entry_is_measured(analysed):
    table = read_csv(analysed / "targets.csv").set_index("name")
    areas = table[list(FACTORS)].to_numpy()
    assert table.index.tolist() == ["too late", "caffeine", "=absent"]
    assert (table["feature"] != "").tolist() == [False, True, False]
    assert areas[0] == pytest.approx(TOO_LATE.area * SCALES, rel=0.01)
    assert areas[1] == pytest.approx(CAFFEINE.area * SCALES, rel=0.01)
    assert not areas[2].any() and "no signal" in table.loc["=absent", "flag"]
    assert table.loc["caffeine", "mz"] == pytest.approx(195.08765, abs=1e-5)
    assert table["mz_error_ppm"].tolist()[:2] == pytest.approx([0, 3], abs=0.05)
    assert table["rt_error_seconds"].tolist()[:2] == pytest.approx([3, 2], abs=0.1)
    assert table.loc["=absent", ["mz_error_ppm", "rt_error_seconds"]].isna().all()
