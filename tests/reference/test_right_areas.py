"""Areas of real runs, against raw integrals, XCMS's results and what the traces plainly show."""

import numpy as np
import pandas as pd
import pytest
from support.real_runs import kept_near, outcome_of, runs_in
from support.scored import scored

from benchmarks.hybrid.hosts import load_host
from benchmarks.hybrid.score import by_scene, score_ions
from benchmarks.hybrid.study import make_study

pytestmark = pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")


def flags(outcome, row):
    return outcome.features["flag"][row].split(";")


def test_plasma_areas_are_the_raw_integrals(data):
    folder = data / "instruments/waters-plasma"
    outcome = outcome_of(folder)
    for _, peak in pd.read_csv(folder / "areas.csv").iterrows():
        (row,) = kept_near(outcome, peak["mz"], 20, peak["rt"] - 4, peak["rt"] + 14)
        ratios = outcome.areas.loc[row] / peak[outcome.areas.columns]
        assert ratios.between(0.88, 1.2).all(), peak["mz"]


def test_one_run_s_picked_tail_does_not_cut_tryptophan(data):
    folder = data / "instruments/waters-plasma"
    others = {name: run for name, run in runs_in(folder).items() if not name.endswith("039")}
    with_it, without = outcome_of(folder), scored(others)
    areas = [one.areas.loc[kept_near(one, 205.097, 20), list(others)] for one in (with_it, without)]
    np.testing.assert_allclose(*areas, rtol=0.02)


def test_choline_is_one_row_though_it_moves_by_widths(data):
    outcome = outcome_of(data / "lb12hl")
    (row,) = kept_near(outcome, 104.1073, 5, 705, 770)
    np.testing.assert_allclose(outcome.areas.loc[row], [4.3e9, 4.3e9, 3.9e9], rtol=0.1)
    assert "moved" in flags(outcome, row)


@pytest.mark.parametrize(("mz", "start", "stop"), [(931.526, 328, 345), (630.5535, 342, 352)])
def test_a_lipid_that_drifts_on_its_own_is_one_row(data, mz, start, stop):
    outcome = outcome_of(data / "instruments/waters-drift")
    (row,) = kept_near(outcome, mz, 40, start, stop)
    areas = outcome.areas.loc[row]
    assert areas.min() > 0.4 * areas.median()  # the runs are all of one pool
    assert "moved" in flags(outcome, row)


def test_fenamiphos_has_its_whole_area_and_is_marked_saturated(data):
    outcome = outcome_of(data / "instruments/sciex-pesticides")
    (row,) = kept_near(outcome, 304.113, 30, 440, 460)
    assert outcome.areas.iloc[row, 0] == pytest.approx(3.83e6, rel=0.03)
    assert "saturated" in flags(outcome, row) and outcome.features["saturated"][row]
    assert outcome.features["saturated"].sum() < 4


@pytest.mark.parametrize(("mz", "times"), [(132.102, [232, 237]), (253.117, [260, 264])])
def test_isomers_four_scans_apart_have_a_row_each(data, mz, times):
    outcome = outcome_of(data / "instruments/orbitrap-switching", "positive")
    rows = kept_near(outcome, mz, 5, times[0] - 5, times[1] + 5)
    np.testing.assert_allclose(outcome.features["rt"][rows], times, atol=1)
    assert all("overlap" in flags(outcome, row) for row in rows)


def test_a_sliver_at_a_peak_s_foot_is_part_of_it(data):
    outcome = outcome_of(data / "instruments/waters-lipids")
    (row,) = kept_near(outcome, 504.442, 20, 192, 203)
    assert outcome.areas.loc[row].max() == pytest.approx(1.5e6, rel=0.1)


@pytest.mark.parametrize(
    ("mz", "start", "stop"), [(212.002, 340, 359), (187.007, 374, 398), (178.051, 342, 360)]
)
def test_the_overloaded_peaks_of_urine_are_whole(data, mz, start, stop):
    outcome = outcome_of(data / "sacurine")
    (row,) = kept_near(outcome, mz, 8, start, stop)
    assert outcome.areas.loc[row].mean() > 1e8


def test_no_picked_peak_of_a_kept_feature_has_area_zero(data):
    outcome = outcome_of(data / "sacurine")
    picked = outcome.peaks.query("feature >= 0 and not filled")
    zero = picked["feature"][picked["area"] == 0]
    assert not (outcome.features["probability"][zero] >= 0.5).any()
    assert len(zero) < len(picked) / 1000


def test_real_peaks_planted_in_real_runs_have_their_areas_or_a_flag(data):
    study = make_study(load_host(data, "plasma"), seed=5)
    outcome = scored(dict(zip(study.sheet["sample"], study.runs, strict=True)))
    columns = (outcome.features[name].to_numpy() for name in ("mz", "rt", "probability", "flag"))
    shares = by_scene(score_ions(study.truth, *columns, outcome.areas))
    everything = shares.loc["all"]
    assert everything["found"] >= 98 and everything["areas"] >= 95
    assert everything["duplicated"] <= 1.5 and everything["silently wrong"] <= 2.5
    assert shares["areas"].min() >= 85
    assert shares.loc["clear", "flagged"] <= 5
