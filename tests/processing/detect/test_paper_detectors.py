from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.clean import PEAKS, TEST_PEAK, TIMES, Peak, clean_run
from support.detectors import run_of, run_of_trace, stated
from support.scored import scored

from peaksift.processing.detect import (
    adap,
    auto,
    centwave,
    eic_adap,
    eic_mzmine,
    eic_roi,
    local_minimum,
)
from peaksift.processing.detect.adap_noise import estimate_noise
from peaksift.processing.detect.ridges import Wavelets
from peaksift.tools.simulate.design import SimulationDesign
from peaksift.tools.simulate.score import score_features
from peaksift.tools.simulate.study import plan_study

OWN_BUILDER = {centwave: eic_roi, adap: eic_adap, local_minimum: eic_mzmine}
every_detector = pytest.mark.parametrize("detector", list(OWN_BUILDER))
every_builder = pytest.mark.parametrize("builder", list(OWN_BUILDER.values()))
wavelet_detectors = pytest.mark.parametrize("detector", [centwave, adap])
BELL = TEST_PEAK.at(TIMES)


def found(detector, run, builder=None, **changes):
    settings = stated(**changes)
    eics = (builder or OWN_BUILDER[detector]).build_eics(run, settings)
    return detector.find_peaks(run, eics, settings)


@pytest.mark.parametrize("detector", [*OWN_BUILDER, auto])
@every_builder
def test_any_builder_with_any_detector_measures_the_clean_file(detector, builder):
    peaks = found(detector, clean_run(noise=20, ppm=1), builder)
    peaks = peaks.take(np.argsort(peaks.mz))
    truth = sorted(PEAKS, key=lambda peak: peak.mz)
    assert peaks.mz == pytest.approx([peak.mz for peak in truth], rel=1e-6)
    assert peaks.rt == pytest.approx([peak.apex for peak in truth], abs=0.5)
    assert peaks.area == pytest.approx([peak.area for peak in truth], rel=0.01)
    assert peaks.height == pytest.approx([peak.height for peak in truth], rel=0.01)


@pytest.mark.parametrize("detector", [*OWN_BUILDER, auto])
@every_builder
def test_a_run_with_next_to_nothing_has_no_peaks(detector, builder):
    for scans in ([], [[]] * 9, [[(100, 1e6)]], [[(100, 1e6)]] * 2):
        assert len(found(detector, run_of(scans), builder, prefilter=[1, 0])) == 0


@pytest.mark.parametrize("method", ["centwave", "adap", "local-minimum"])
def test_with_estimated_settings_the_default_model_keeps_the_true_peaks(method):
    small = {"scans": 900, "compounds": 150, "background_ions": 40, "noise_points": 200}
    study = plan_study(SimulationDesign(7, replicates=1, qcs=1, blanks=0, **small))
    runs = {sample.name: study.run(index) for index, sample in enumerate(study.samples)}
    outcome = scored(runs, detect={"method": method})
    real = outcome.features["probability"] >= 0.5
    mz, rt = outcome.features[real][["mz", "rt"]].to_numpy().T
    score = score_features(study.truth, mz, rt, outcome.areas[real].to_numpy())
    print(f"{method}: found {score.found:.1%}, false {score.false:.1%}, areas {score.areas:.1%}")
    assert score.found >= 0.98 and score.false <= 0.01 and score.areas >= 0.98


@every_detector
def test_isomers_are_parted_at_their_valley(detector):
    run = clean_run([TEST_PEAK, replace(TEST_PEAK, apex=112)])
    peaks = found(detector, run, peak_width=[6, 14])
    assert np.sort(peaks.rt) == pytest.approx([100, 112], abs=1)
    assert peaks.area == pytest.approx(TEST_PEAK.area, rel=0.05)


@every_detector
def test_a_clipped_peak_is_one_peak(detector):
    peaks = found(detector, clean_run([replace(TEST_PEAK, ceiling=4e5)]))
    assert peaks.area == pytest.approx([4.57e6], rel=0.02)


@every_detector
def test_areas_hold_when_scans_are_uneven(detector):
    times = np.cumsum(np.random.default_rng(0).uniform(0.3, 2, 260))
    peaks = found(detector, clean_run([TEST_PEAK], times))
    assert peaks.area == pytest.approx([TEST_PEAK.area], rel=0.03)


@every_detector
def test_a_noisy_plateau_holds_no_peak(detector):
    assert len(found(detector, run_of_trace(np.random.default_rng(0).normal(1e5, 1e4, 600)))) == 0


@wavelet_detectors
def test_wavelets_bridge_a_missed_apex(detector):
    peaks = found(detector, run_of_trace(np.where(TIMES == 100, 0, BELL)))
    assert peaks.area == pytest.approx([TEST_PEAK.area - 0.5e6], rel=0.01)


@wavelet_detectors
def test_sn_is_the_height_over_the_noise_beside_the_peak(detector):
    run = run_of_trace(BELL + np.random.default_rng(0).normal(5e4, 1e4, 600))
    assert found(detector, run).sn == pytest.approx([100], rel=0.3)
    assert len(found(detector, run, snr=200)) == 0


def test_centwave_reports_its_scale_region_and_left_index():
    run = clean_run([Peak(150, 50, 1e6, sigma=2), Peak(300, 200, 1e6, sigma=4)])
    peaks = found(centwave, run)
    assert peaks.scale == pytest.approx(np.sqrt(5) * np.array([4, 8]), abs=1.1)
    assert peaks.region.tolist() == [1, 2]
    assert peaks.left_index.tolist() == [3 * 20] * 2  # the last scan of the margin, counted from 1


def test_centwave_keeps_the_larger_of_two_boxes_nearer_than_mz_diff():
    run = clean_run([TEST_PEAK, Peak(200.11, 101, 5e5)])
    assert len(found(centwave, run)) == 2
    assert found(centwave, run, centwave={"mz_diff": 0.013}).mz == pytest.approx([200.1])


def test_the_transform_is_a_convolution_with_the_mexican_hat():
    trace = np.random.default_rng(0).uniform(0, 9, 30).round()
    for scale, row in zip([2, 9], Wavelets(np.array([2.0, 9.0])).transform(trace), strict=True):
        x = np.arange(-5 * scale, 5 * scale + 1) / scale
        hat = (1 - x**2) * np.exp(-(x**2) / 2) / np.sqrt(scale)
        mirrored = np.pad(trace, 5 * scale, "symmetric")
        assert row == pytest.approx(np.convolve(mirrored, hat, "valid"))


def test_a_lesser_neighbour_has_a_ridge_only_at_scales_that_clear_it():
    trace = BELL + Peak(0, 125, 8e5).at(TIMES)
    ridges = Wavelets(np.array([4.0, 8, 12, 16, 26, 30])).ridges(trace, 2.5)
    lengths = {round(ridge.position, -1): ridge.length for ridge in ridges if ridge.coefficient > 1}
    assert lengths == {200: 6, 250: 4}  # 2.5 x 16 < 50 scans < 2.5 x 26


def test_adap_refuses_a_ridge_shorter_than_seven_scales():
    def apexes(second):
        run = clean_run([Peak(200, 100, 1e6, 1), Peak(200, second, 8e5, 1)])
        return np.sort(found(adap, run, peak_width=[4, 40]).rt)

    assert len(apexes(108)) == 1
    assert apexes(130) == pytest.approx([100, 130])


def test_adap_moves_its_bounds_to_the_nearest_minima():
    valley = np.abs(TIMES - 100) - 12
    peaks = found(adap, run_of_trace(BELL + 2e3 * np.minimum(np.abs(valley), 4)))
    assert (peaks.rt_min.tolist(), peaks.rt_max.tolist()) == ([88], [112])


def test_adap_does_not_end_a_peak_at_a_dip_in_its_top():
    trace = np.where(np.abs(TIMES - 100) == 2.5, 0.8 * BELL, BELL)
    assert found(adap, run_of_trace(trace)).area == pytest.approx([trace.sum() / 2], rel=0.01)


def test_coefficient_over_area_is_one_for_a_gaussian_and_low_on_a_plateau():
    def count(run, least):
        return len(found(adap, run, snr=0, adap={"coefficient_over_area": least}))

    for sigma in (2, 4):
        run = clean_run([replace(TEST_PEAK, sigma=sigma)])
        assert (count(run, 0.9), count(run, 1.1)) == (1, 0)
    bump = run_of_trace(1e6 + 0.2 * BELL)
    assert (count(bump, 0.02), count(bump, 0.4)) == (1, 0)


def test_adap_has_a_least_height():
    assert len(found(adap, run_of_trace(BELL), adap={"min_height": 1.1e6})) == 0


@given(st.integers(0, 1000), st.integers(2, 6))
def test_adaps_noise_estimates_follow_the_papers_windows(seed, width):
    trace = np.random.default_rng(seed).lognormal(5, 1, 120)
    left, right = 55, 55 + width
    sides = np.array([trace[:left][::-1][:50], trace[right + 1 :][:50]])

    def least(windows):
        return min(sides[:, near:far].std(ddof=1) for near, far in windows)

    steps = range(6 * width + 1)
    growing = least([(0, 2 * width + k) for k in steps] + [(k, 8 * width) for k in steps])
    sliding = least([(k, 2 * width + k) for k in steps])
    expected = {"growing": growing, "sliding": sliding, "both": min(growing, sliding)}
    for method, value in expected.items():
        assert estimate_noise(trace, left, right, method) == pytest.approx(value)


@pytest.mark.parametrize(
    ("change", "apexes"),
    [
        ({}, [100, 112, 200]),
        ({"min_relative_height": 0.1}, [100, 112]),
        ({"min_height": 6e5}, [100]),
        ({"min_top_to_edge": 4}, [100, 200]),
        ({"duration": [20, 60]}, [200]),
        ({"search_seconds": 25}, [100, 200]),
        ({"quantile": 0.97}, []),
    ],
)
def test_each_rule_of_the_local_minimum_search(change, apexes):
    run = clean_run([TEST_PEAK, Peak(200.1, 112, 5e5), Peak(200.1, 200, 5e4)])
    peaks = found(local_minimum, run, local_minimum={"quantile": 0} | change)
    assert np.sort(peaks.rt).tolist() == apexes
    assert np.isnan(peaks.sn).all()
