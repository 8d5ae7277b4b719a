import inspect
import math
import subprocess
import sys

import numpy as np
import pytest
from scipy import special, stats
from support.clean import PEAKS, TEST_PEAK, clean_run
from support.reviewed import CAFFEINE, FACTORS, SCALES

import peaksift


def test_importing_the_package_imports_nothing_heavy():
    code = "import peaksift, sys; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_trace_is_the_peak_within_its_limits():
    times, intensities = peaksift.extract_trace(
        clean_run(noise=9), 200.1004, 5, np.array([95, 102])
    )
    np.testing.assert_array_equal(times, np.arange(95, 102.5, 0.5))
    np.testing.assert_allclose(intensities, TEST_PEAK.at(times), rtol=1e-6)
    times, intensities = peaksift.extract_trace(clean_run(), 200.1004, 1)
    assert len(times) == len(clean_run().times) and not intensities.any()


def test_a_score_follows_the_papers_formulas_in_any_order():
    times = np.linspace(0, 1, 40)
    trace = stats.beta.pdf(times, 4, 5) + np.random.default_rng(0).uniform(0, 0.2, 40)
    score = peaksift.score_trace(list(times[::-1]), list(trace[::-1]), model="two-parameter")
    assert score.shape == pytest.approx(np.corrcoef(trace, stats.beta.pdf(times, 4, 5))[0, 1])
    odds = -7.357 + 7.519 * score.shape + 0.1891 * score.snr
    assert score.probability == pytest.approx(special.expit(odds), abs=1e-3)
    assert math.isnan(peaksift.score_trace([1, 2], [1, 2]).probability)


def test_the_default_model_tells_a_peak_from_the_same_bump_among_its_like():
    times = np.arange(0, 200, 0.5)
    noise = np.random.default_rng(0).lognormal(0, 0.05, len(times))
    alone = (1e3 + 1e5 * np.exp(-0.5 * ((times - 100) / 3) ** 2)) * noise
    ripple = 1e5 * (1 + 0.3 * np.cos(2 * np.pi * (times - 100) / 20)) * noise
    real, false = (peaksift.score_trace(times, y, bounds=(90, 110)) for y in (alone, ripple))
    assert real.probability > 0.9 and false.probability < 0.2
    assert real.shape == peaksift.score_trace(times[180:221], alone[180:221]).shape
    assert peaksift.score_trace(times[180:221], alone[180:221]).probability > 0.9


def test_bad_input_is_refused(tmp_path):
    with pytest.raises(peaksift.InputError, match="no scan from 5 to 9"):
        peaksift.score_trace([1, 2, 3], [1, 2, 1], bounds=(5, 9))
    with pytest.raises(peaksift.InputError, match="'forest'"):
        peaksift.score_trace([1, 2, 3], [1, 2, 1], model="forest")
    with pytest.raises(peaksift.InputError, match="as many"):
        peaksift.score_trace([1, 2, 3], [1, 2])
    with pytest.raises(peaksift.InputError, match="'pos'"):
        peaksift.read_run("run.mzML", "pos")
    with pytest.raises(peaksift.InputError, match="no finished results"):
        peaksift.load_results(tmp_path)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("provenance.json", "{", "cannot be read"),
        ("provenance.json", "[]", "cannot be read"),
        ("areas.csv", "feature;a\nF1;2,5\n", "has no column 'feature'"),
    ],
)
def test_a_damaged_result_is_named(tmp_path, name, text, cause):
    tables = {"samples.csv": "sample\na\n", "features.csv": "feature\nF1\n"}
    for file, content in (tables | {"areas.csv": "feature,a\nF1,2\n", name: text}).items():
        (tmp_path / file).write_text(content)
    with pytest.raises(peaksift.InputError, match=f"{name} {cause}"):
        peaksift.load_results(tmp_path)


def test_the_peaks_of_a_run_are_its_gaussians():
    peaks = peaksift.find_peaks(clean_run()).sort_values("mz")
    truth = sorted(PEAKS, key=lambda peak: peak.mz)
    assert peaks["rt"].tolist() == pytest.approx([peak.apex for peak in truth], abs=0.1)
    assert peaks["area"].tolist() == pytest.approx([peak.area for peak in truth], rel=0.02)
    high = peaksift.find_peaks(clean_run(), {"detect.prefilter": np.array([3, 2_100_000])})
    assert len(high) == sum(peak.at(peak.apex + 0.5) > 2.1e6 for peak in PEAKS)
    assert "prefilter" in peaks.attrs["estimates"].keys() - high.attrs["estimates"].keys()
    with pytest.raises(peaksift.InputError, match=r"Did you mean detect\.ppm"):
        peaksift.find_peaks(clean_run(), {"detect.pmm": 5})


def test_a_study_that_is_refused_raises_the_cause(tmp_path):
    settings = {"compounds.known": tmp_path / "é's list.csv", "seed": None}
    with pytest.raises(peaksift.InputError, match=r"é's list\.csv, which does not exist"):
        peaksift.run_study(tmp_path, tmp_path / "out", settings)


def test_anndata_has_samples_by_features_and_can_be_stored(analysed, tmp_path):
    import anndata

    results = peaksift.load_results(analysed)
    results.features.iloc[0, results.features.columns.get_loc("keep")] = False
    results.to_anndata().write_h5ad(tmp_path / "study.h5ad")
    stored = anndata.read_h5ad(tmp_path / "study.h5ad")
    assert stored.obs_names.tolist() == list(FACTORS)
    assert stored.var_names.tolist() == results.features.index[results.features["keep"]].tolist()
    caffeine = stored[:, stored.var["name"] == "caffeine"]
    assert caffeine.X.ravel() == pytest.approx(CAFFEINE.area * SCALES, rel=0.01)
    assert stored.obs["group"].tolist()[2:4] == ["A", "B"]
    assert results.to_anndata(kept_only=False).shape == results.areas.shape[::-1]


@pytest.mark.parametrize("name", sorted(set(peaksift.__all__) - {"InputError"}))
def test_a_public_function_documents_each_parameter(name):
    function = getattr(peaksift, name)
    for word in [*inspect.signature(function).parameters, "Example"]:
        assert f" {word}:" in function.__doc__
