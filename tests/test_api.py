import math
import subprocess
import sys

import numpy as np
import pytest
from scipy import special, stats
from support.clean import TEST_PEAK, clean_run

import peaksift


def test_importing_the_package_imports_nothing_heavy():
    code = "import peaksift, sys; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_trace_is_the_peak_within_its_limits():
    times, intensities = peaksift.extract_trace(clean_run(noise=9), 200.1004, 5, (95, 102))
    np.testing.assert_array_equal(times, np.arange(95, 102.5, 0.5))
    np.testing.assert_allclose(intensities, TEST_PEAK.at(times), rtol=1e-6)
    assert not len(peaksift.extract_trace(clean_run(), 200.1004, 1)[0])


def test_a_score_follows_the_papers_formulas_in_any_order():
    times = np.linspace(0, 1, 40)
    trace = stats.beta.pdf(times, 4, 5) + np.random.default_rng(0).uniform(0, 0.2, 40)
    score = peaksift.score_trace(list(times[::-1]), list(trace[::-1]))
    assert score.shape == pytest.approx(np.corrcoef(trace, stats.beta.pdf(times, 4, 5))[0, 1])
    odds = -7.357 + 7.519 * score.shape + 0.1891 * score.snr
    assert score.probability == pytest.approx(special.expit(odds), abs=1e-3)
    assert math.isnan(peaksift.score_trace([1, 2], [1, 2]).probability)


def test_bad_input_is_refused(tmp_path):
    with pytest.raises(peaksift.InputError, match="as many"):
        peaksift.score_trace([1, 2, 3], [1, 2])
    with pytest.raises(peaksift.InputError, match="'pos'"):
        peaksift.read_run("run.mzML", "pos")
    with pytest.raises(peaksift.InputError, match="no finished results"):
        peaksift.load_results(tmp_path)
