"""The paper's metrics, each against a plain statement of its rule."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support.clean import PEAKS, TEST_PEAK, Peak, clean_run, scaled

from benchmarks.in_memory import process
from peaksift.processing.quantify import summary
from peaksift.processing.quantify.beta import shape_and_snr
from peaksift.processing.quantify.box_metrics import box_metrics
from peaksift.processing.quantify.metrics import bounded_ratio
from peaksift.tools.simulate.design import SimulationDesign
from peaksift.tools.simulate.study import plan_study

TYPES = ["sample"] * 3 + ["qc"] * 3 + ["blank", "standard"]


@given(st.integers(5, 60), st.integers(0, 1000))
def test_shape_and_snr_follow_their_formulas(size, seed):
    random = np.random.default_rng(seed)
    times, y = np.sort(random.uniform(0, 100, size)), random.uniform(1, 1e6, size)
    curves = [stats.beta.pdf((times - times[0]) / np.ptp(times), a, 5) for a in (2.5, 3, 4, 5)]
    r = [np.corrcoef(y, curve)[0, 1] for curve in curves]
    best = curves[np.argmax(r)]
    noise = np.diff(y / y.max() - best / best.max()).std(ddof=1)
    assert shape_and_snr(times, y) == pytest.approx((max(r), np.ptp(y) / y.max() / noise))


@pytest.mark.parametrize("y", [[1, 2, 3, 2], [5, 5, 5, 5, 5, 5]])
def test_too_few_or_level_points_have_no_shape(y):
    assert np.isnan(shape_and_snr(np.arange(len(y), dtype=float), np.array(y, float))).all()


def test_a_box_counts_missed_scans_and_follows_the_isotope():
    run = clean_run([TEST_PEAK, Peak(201.103355, 100, 1e5), Peak(300, 100, 1e6)])
    bounds = [200.099, 299.999], [200.101, 300.001], [80.0, 90.0], [120.0, 110.0]
    found = box_metrics(run, *map(np.array, bounds))
    assert found.missed_scans.tolist() == [81 - np.count_nonzero(run.mz == 200.1), 0]
    assert found.area[0] == pytest.approx(TEST_PEAK.area, rel=1e-3)
    assert found.isotope_r[0] == pytest.approx(1)
    assert found.isotope_area[0] / found.pair_area[0] == pytest.approx(0.1)
    assert np.isnan(found.isotope_r[1])


@pytest.fixture(scope="module")
def runs():
    study = plan_study(
        SimulationDesign(scans=300, compounds=30, background_ions=5, noise_points=20)
    )
    return {f"r{i}": study.run(i) for i in range(len(TYPES))}


def measured(runs):
    return process(runs, dict(zip(runs, TYPES, strict=True)), detect={"method": "centwave"})


def test_feature_metrics_equal_pandas_summaries(runs):
    outcome = measured(runs)
    peaks, areas = outcome.peaks.query("feature >= 0"), outcome.areas
    by, seen = peaks.groupby("feature"), peaks.query("height > 0").groupby("feature")
    log_area = np.log10(peaks["area"].where(peaks["area"] > 0)).groupby(peaks["feature"])
    picked = peaks.query("~filled").drop_duplicates(["feature", "run"])
    pooled = areas.iloc[:, 3:6]
    area_r = by.apply(lambda p: p["pair_area"].corr(p["isotope_area"], min_periods=3))
    expected = {
        "mean_mz": seen["mz"].median(),
        "sd_ppm": 1e6 * seen["mz"].std() / seen["mz"].median(),
        "mean_rt": seen["rt_aligned"].median(),
        "sd_rt": seen["rt_aligned"].std(),
        "mean_pw": seen["width"].mean(),
        "sd_pw": seen["width"].std(),
        "log_mean_area": log_area.mean(),
        "log_sd_area": log_area.std(),
        "sn": np.log10(peaks["sn"]).groupby(peaks["feature"]).mean(),
        "f": by["region"].mean(),
        "scale": by["scale"].mean(),
        "lmin": by["left_index"].mean(),
        "feat_npeaks": by.size() / 8,
        "n_found": picked.groupby("feature").size() / 8,
        "samps_found": (picked["run"] < 3).groupby(picked["feature"]).sum() / 3,
        "stans_found": (picked["run"] == 7).groupby(picked["feature"]).sum(),
        "pooled_cv": pooled.std(axis=1) / pooled.mean(axis=1),
        "pooled_cv_rob": stats.median_abs_deviation(pooled, 1) * 1.4826 / pooled.median(axis=1),
        "med_cor": by["shape"].median().fillna(0),
        "med_SNR": by["snr"].median().fillna(0),
        "max_cor": by["shape"].max().fillna(0),
        "max_SNR": by["snr"].max().fillna(0),
        "medtop3_cor": by["shape"].apply(lambda r: r.nlargest(3).median()).fillna(0),
        "log_med_cor": np.log10(1 - by["shape"].median().fillna(0)),
        "med_missed_scans": by["missed_scans"].median(),
        "iso_shape_cor": np.log10(1 - by["isotope_r"].median()).fillna(1),
        "iso_area_cor": np.log10(1 - area_r).fillna(1),
    }
    assert len(outcome.features) > 50 and (outcome.features["iso_area_cor"] < 0).any()
    for name, values in expected.items():
        np.testing.assert_allclose(outcome.features[name], values, 1e-6, 1e-9, err_msg=name)


def test_ratios_compare_mean_areas_and_are_empty_without_their_runs():
    runs = {"a": clean_run(), "b": clean_run(scaled(PEAKS, 3)), "c": clean_run(scaled(PEAKS, 0.2))}
    features = process(runs, {"c": "blank"}).features
    np.testing.assert_allclose(features["smp_to_blk"], 1, atol=0.005)
    assert features[["smp_to_std", "stans_found", "pooled_cv"]].isna().all(axis=None)


def test_infinite_ratios_go_a_decade_beyond_the_finite_ones():
    ratios = bounded_ratio(np.array([-np.inf, -2, 3, np.inf, np.nan]))
    np.testing.assert_array_equal(ratios, [-3, -2, 3, 4, np.nan])


def test_the_size_of_blocks_changes_nothing(runs, monkeypatch):
    whole = measured(runs)
    monkeypatch.setattr(summary, "PEAKS_PER_BLOCK", 100)
    pieces = measured(runs)
    assert pieces.features.equals(whole.features) and pieces.peaks.equals(whole.peaks)
    np.testing.assert_array_equal(pieces.summary.traces.levels, whole.summary.traces.levels)


def test_short_traces_redraw_the_peak_in_the_sheet_s_order():
    outcome = process({"z": clean_run(scaled(PEAKS, 2)), "a": clean_run()})
    traces, row = outcome.summary.traces, int((outcome.features["mz"] - 200.1).abs().argmin())
    assert [traces.samples[i] for i in traces.sample[row]] == ["z", "a"]
    np.testing.assert_allclose(
        traces.intensities(row)[1], TEST_PEAK.at(traces.times(row)), atol=1e4
    )
