"""Awkward peaks, from the runs to the scored features, with default settings."""

from dataclasses import replace

import numpy as np
import pytest
from support.clean import OTHER_PEAKS, PEAKS, TEST_PEAK, TIMES, Peak, clean_run, scaled, shifted
from support.scored import near, scored

AREA = 7.52e6
pytestmark = pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")


def three(peaks=PEAKS, **changed):
    return {name: clean_run(peaks) for name in "abc"} | changed


def with_test_points(change):
    """The clean run with the test peak's intensities changed; a zero is a missing point."""
    run = clean_run()
    intensity, mine = run.intensity.copy(), run.mz == TEST_PEAK.mz
    intensity[mine] = change(intensity[mine], run.times[run.scan_of_point[mine]])
    kept = intensity > 0
    offsets = np.searchsorted(run.scan_of_point[kept], np.arange(len(run.times) + 1))
    return replace(run, offsets=offsets, mz=run.mz[kept], intensity=intensity[kept])


@pytest.mark.parametrize("options", [{}, {"noise": 200, "ppm": 1.0}])
def test_one_clean_run_gives_its_thirty_peaks(options):
    outcome = scored({"a": clean_run(**options)})
    truth = sorted(PEAKS, key=lambda peak: peak.mz)
    np.testing.assert_allclose(outcome.features["mz"], [peak.mz for peak in truth], rtol=1e-6)
    np.testing.assert_allclose(outcome.features["rt"], [peak.apex for peak in truth], atol=0.1)
    np.testing.assert_allclose(outcome.areas["a"], [peak.area for peak in truth], rtol=0.01)
    assert outcome.features["probability"].min() > 0.9
    assert not outcome.features["saturated"].any()


def test_a_clipped_peak_is_one_marked_peak():
    outcome = scored(three((replace(TEST_PEAK, ceiling=4e5), *OTHER_PEAKS)))
    (row,) = near(outcome, TEST_PEAK.mz)
    feature = outcome.features.iloc[row]
    assert feature["rt"] == pytest.approx(100, abs=1)
    assert outcome.areas["a"][row] == pytest.approx(4.57e6, rel=0.05)
    assert feature["saturated"] and feature["probability"] > 0.5
    assert outcome.features["saturated"].sum() == 1


def test_satellites_go_while_the_isotope_and_a_later_weak_ion_stay():
    giant = Peak(300.2, 150, 1e9)
    rings = [Peak(300.2 + shift, 150, 3e6) for shift in (-0.01, -0.005, 0.005, 0.01)]
    real = [Peak(301.2034, 150, 1.5e8), Peak(300.21, 190, 3e6)]
    outcome = scored(three((*PEAKS, giant, *rings, *real)))
    found = outcome.features[outcome.features["mz"].between(300, 302)]
    np.testing.assert_allclose(
        found[["mz", "rt"]], [[300.2, 150], [300.21, 190], [301.2034, 150]], 1e-6
    )


def test_a_nitrogen_isotope_beside_the_carbon_isotope_is_no_satellite():
    outcome = scored(three((*PEAKS, Peak(301.2034, 150, 1e8), Peak(301.1971, 150, 1.5e6))))
    assert len(near(outcome, 301.1971)) == 1


def noisy(seed):
    return lambda y, _: y * (1 + 0.2 * np.random.default_rng(seed).standard_normal(len(y)))


@pytest.mark.parametrize(
    "change",
    [
        *map(noisy, range(12)),
        lambda y, t: np.where(t == 100, y / 2, y),
        lambda y, t: np.where(t == 100, 0, y),
    ],
)
def test_a_ragged_peak_stays_one_peak(change):
    outcome = scored({"a": with_test_points(change)})
    (row,) = near(outcome, TEST_PEAK.mz)
    assert outcome.areas["a"][row] == pytest.approx(AREA, rel=0.15)
    assert outcome.features["probability"][row] > 0.5
    assert len(outcome.peaks) == len(PEAKS)


def test_isomers_are_split_alike_in_every_run():
    outcome = scored(three((*PEAKS, replace(TEST_PEAK, apex=112))))
    first, second = sorted(near(outcome, TEST_PEAK.mz), key=outcome.features["rt"].get)
    np.testing.assert_allclose(outcome.areas.iloc[[first, second]], AREA, rtol=0.1)
    assert outcome.features["probability"][[first, second]].min() > 0.5
    ends = outcome.peaks.query("feature == @first")["rt_max"].to_numpy()
    assert (ends < outcome.peaks.query("feature == @second")["rt_min"].to_numpy()).all()


@pytest.mark.parametrize("method", ["auto", "centwave"])
def test_a_peak_too_weak_to_pick_is_filled(method):
    weak = clean_run((replace(TEST_PEAK, height=5e3), *OTHER_PEAKS))
    outcome = scored(three(c=weak), detect={"method": method, "prefilter": [3, 1e4]})
    (row,) = near(outcome, TEST_PEAK.mz)
    assert outcome.areas["c"][row] == pytest.approx(AREA * 5e-3, rel=0.2)
    assert outcome.peaks.query("feature == @row")["filled"].tolist() == [False, False, True]


def test_a_gap_takes_nothing_from_a_neighbour():
    other = clean_run((Peak(TEST_PEAK.mz, 120, 1e7), *OTHER_PEAKS))
    outcome = scored(three(c=other))
    first, second = sorted(near(outcome, TEST_PEAK.mz), key=outcome.features["rt"].get)
    assert outcome.areas["c"][first] < 0.01 * AREA
    assert outcome.areas["c"][second] == pytest.approx(10 * AREA, rel=0.02)
    assert outcome.areas["a"][second] < 0.01 * AREA


def test_a_shifted_run_and_a_foreign_blank_duplicate_nothing():
    foreign = [Peak(105.31 + 13.377 * i, 20 + 4.3 * i, 5e5) for i in range(60)]
    runs = {"0": clean_run(foreign)} | three(c=clean_run(shifted(PEAKS, 8)))
    outcome = scored(runs, {"0": "blank"})
    assert (outcome.areas["a"] > 0).sum() == len(PEAKS)
    assert outcome.peaks.query("~filled").groupby("feature")["rt_aligned"].agg(np.ptp).max() < 1


def test_a_short_run_has_no_values_for_later_features():
    outcome = scored(three(c=clean_run(times=TIMES[TIMES <= 110])))
    late, early = outcome.features["rt"] > 112, outcome.features["rt"] < 101
    assert len(outcome.features) == len(PEAKS)
    assert outcome.areas["c"][late].isna().all()
    np.testing.assert_allclose(outcome.areas["c"][early], outcome.areas["a"][early], rtol=0.01)


def test_a_compound_of_one_run_in_many_is_found_and_believed():
    runs = {f"r{i:02d}": clean_run(OTHER_PEAKS, noise=50, seed=i) for i in range(12)}
    outcome = scored(runs | {"r05": clean_run(noise=50)})
    (row,) = near(outcome, TEST_PEAK.mz)
    assert outcome.features["probability"][row] > 0.9


def test_a_peak_on_a_background_ion_has_its_own_area():
    outcome = scored(three((*PEAKS, Peak(TEST_PEAK.mz, 150, 2e5, sigma=1e4))))
    (row,) = near(outcome, TEST_PEAK.mz)
    assert outcome.areas["a"][row] == pytest.approx(AREA, rel=0.03)
    assert outcome.features["probability"][row] > 0.5


def test_runs_calibrated_differently_share_their_features():
    def off(ppm):
        return clean_run([replace(peak, mz=peak.mz * (1 + ppm * 1e-6)) for peak in PEAKS])

    outcome = scored({"a": off(-5), "b": off(0), "c": off(6)})
    assert len(outcome.features) == len(PEAKS)
    assert not outcome.peaks["filled"].any()


@pytest.mark.parametrize(("ppm", "features"), [("auto", 2), (30, 1)])
def test_a_given_tolerance_between_runs_overrides_its_estimate(ppm, features):
    heavier = replace(TEST_PEAK, mz=TEST_PEAK.mz * (1 + 20e-6))
    outcome = scored(three(c=clean_run((heavier, *OTHER_PEAKS))), group={"ppm": ppm})
    assert len(near(outcome, TEST_PEAK.mz, ppm=25)) == features


@pytest.mark.parametrize("sigma", [10, 20, 30])
def test_a_broad_peak_among_narrow_ones_keeps_its_area(sigma):
    broad = replace(TEST_PEAK, apex=150, sigma=sigma)
    outcome = scored(three((broad, *(replace(peak, sigma=1) for peak in OTHER_PEAKS))))
    (row,) = near(outcome, broad.mz)
    assert outcome.areas["a"][row] == pytest.approx(broad.area, rel=0.02)
    assert outcome.features["probability"][row] > 0.5


def test_close_isomers_of_different_groups_are_two_features_if_a_run_holds_both():
    later = (replace(TEST_PEAK, apex=110), *OTHER_PEAKS)
    pool = clean_run((TEST_PEAK, *later))
    outcome = scored(three(pool=pool) | {name: clean_run(later) for name in "xyz"})
    first, second = sorted(near(outcome, TEST_PEAK.mz), key=outcome.features["rt"].get)
    assert outcome.areas["a"][first] > 5 * outcome.areas["x"][first]
    assert outcome.areas["x"][second] > 5 * outcome.areas["a"][second]


def test_a_faint_neighbour_stays_where_the_instrument_does_not_ring():
    giant = Peak(400.2, 150, 1e9)
    faint = replace(giant, mz=400.25, height=3e6)
    assert near(scored(three((*PEAKS, giant, faint))), faint.mz)


def test_min_fraction_counts_within_a_class():
    runs = {"a": clean_run(), "b": clean_run(OTHER_PEAKS), "c": clean_run(scaled(OTHER_PEAKS, 2))}
    assert not near(scored(runs, group={"min_fraction": 0.5}), TEST_PEAK.mz)
    assert near(scored(runs, {"a": "standard"}, group={"min_fraction": 0.5}), TEST_PEAK.mz)


def test_the_time_range_cuts_features_and_keeps_their_peaks():
    outcome = scored(three(), rt_range=[50, 150])
    assert len(outcome.features) == sum(50 <= peak.apex <= 150 for peak in PEAKS)
    assert len(outcome.peaks) == 3 * len(PEAKS)


@pytest.mark.parametrize("method", ["auto", "centwave"])
@pytest.mark.parametrize("scans", [1, 2, 600])
def test_a_run_with_no_peak_gives_no_features(scans, method):
    run = clean_run([Peak(200.1, 1e4, 1)], TIMES[:scans], noise=3)
    with pytest.warns(UserWarning, match="No features were found"):
        outcome = scored({"a": run}, detect={"method": method})
    assert len(outcome.features) == 0
