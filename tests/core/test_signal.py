import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter1d

from peaksift.core import signal
from peaksift.core.robust import group_means, group_quantiles

LEVELS = st.lists(st.integers(0, 9), min_size=1, max_size=30).map(lambda v: np.array(v, float))


@given(LEVELS, st.floats(-1, 10))
def test_binary_search_equals_numpy(values, bound):
    values.sort()
    assert signal.first_at_least(values, 0, len(values), bound) == np.searchsorted(values, bound)


@given(LEVELS, st.floats(0.5, 4))
def test_smoothing_equals_scipy(trace, sigma):
    expected = gaussian_filter1d(trace, sigma, mode="nearest", truncate=2.5)
    np.testing.assert_allclose(signal.smoothed(trace, sigma), expected, atol=1e-12)


@given(LEVELS)
def test_extremes_equal_numpy(trace):
    assert signal.highest_between(trace, 0, len(trace) - 1) == trace.argmax()
    assert trace[signal.lowest_between(trace, 0, len(trace) - 1)] == trace.min()


def test_only_short_gaps_between_strong_points_are_bridged():
    trace = np.array([0, 4, 0, 0, 10, 0, 0, 0, 6, 0, 1, 0.0])
    signal.bridge_gaps(trace, 2, 2.0)
    assert trace.tolist() == [0, 4, 6, 8, 10, 0, 0, 0, 6, 0, 1, 0]


def test_a_spike_is_levelled_and_a_peak_is_not():
    assert signal.despiked(np.array([1, 9, 2, 4, 7, 4, 1.0])).tolist() == [1, 2, 2, 4, 7, 4, 1]


@pytest.mark.parametrize("noise", [0, 0.05, 0.2])
def test_relative_noise_ignores_the_peak_itself(noise):
    peak = np.exp(-0.5 * (np.linspace(-5, 5, 3000) ** 2))
    trace = peak * np.exp(np.random.default_rng(0).normal(0, noise, len(peak)))
    assert signal.relative_noise(trace, 0, len(trace)) == pytest.approx(noise, rel=0.05, abs=1e-9)


@given(
    st.lists(st.tuples(st.integers(0, 3), st.sampled_from([1, 2.5, 7, np.nan]))), st.floats(0, 1)
)
def test_group_summaries_equal_pandas(rows, share):
    group, values = np.array([r[0] for r in rows], int), np.array([r[1] for r in rows], float)
    by = pd.Series(values).groupby(group)
    expected = by.quantile(share).reindex(range(4))
    np.testing.assert_allclose(group_quantiles(values, group, 4, share), expected)
    np.testing.assert_allclose(group_means(values, group, 4), by.mean().reindex(range(4)))
