from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import stats
from support.analysis import sheet, statistics

from peaksift.analysis.stats.patterns import response_pattern
from peaksift.core.nanstats import benjamini_hochberg, row_medians, row_ranks

TIED_WITH_GAPS = arrays(float, (3, 7), elements=st.sampled_from([np.nan, 0, 1, 2, 3.5]))


@given(TIED_WITH_GAPS)
def test_ranks_and_medians_leave_out_missing_values(values):
    np.testing.assert_equal(row_ranks(values), stats.rankdata(values, axis=1, nan_policy="omit"))
    medians = np.ma.median(np.ma.masked_invalid(values), axis=1).filled(np.nan)
    np.testing.assert_equal(row_medians(values), medians)


def test_missing_p_values_are_not_in_the_family():
    p = np.random.default_rng(0).random(40) ** 3
    q = benjamini_hochberg(np.insert(p, 5, np.nan))
    np.testing.assert_allclose(q, np.insert(stats.false_discovery_control(p), 5, np.nan))


def test_a_constant_feature_is_marked_and_not_counted():
    tables, _ = statistics([[5000] * 9, range(1, 10)], sheet(A=3, B=3, C=3))
    constant, rising = (row for _, row in tables["univariate"].iterrows())
    assert constant.pattern == "constant"
    assert np.isnan([constant.H, constant.p, constant.q]).all()
    assert [rising.H, rising.p, rising.q] == pytest.approx([7.2, np.exp(-3.6), np.exp(-3.6)])
    assert [rising.epsilon2, rising.log2fc_C_vs_A, rising.delta_C_vs_A] == pytest.approx(
        [0.9, 2, 1]
    )
    assert [rising.rank_A, rising.rank_B, rising.rank_C] == pytest.approx([0.2, 0.5, 0.8])


def test_each_feature_is_tested_on_the_values_that_it_has():
    rng = np.random.default_rng(1)
    values = rng.integers(0, 8, (30, 20)).astype(float)
    values[rng.random(values.shape) < 0.15] = np.nan
    values[0, 15:] = np.nan
    table = statistics(values, sheet(A=5, B=5, C=5, D=5))[0]["univariate"]
    for row, found in zip(values, table.itertuples(), strict=True):
        groups = [part[~np.isnan(part)] for part in row.reshape(4, 5)]
        expected = stats.kruskal(*(group for group in groups if len(group)))
        assert [found.H, found.p] == pytest.approx(list(expected))
        assert found.delta_B_vs_A == pytest.approx(np.sign(groups[1][:, None] - groups[0]).mean())
    assert np.isnan(table.z_D_vs_A[0])


def test_a_feature_measured_in_one_group_is_not_tested():
    table = statistics([[1, 2, 3, *[np.nan] * 3]], sheet(A=3, B=3))[0]["univariate"]
    assert table.pattern[0] == "too few values"
    assert np.isnan(table.p[0])


def test_three_groups_have_twelve_orderings():
    patterns = set()
    for ab, ac, bc in product((-1, 0, 1), repeat=3):
        signs = np.array([[0, ab, ac], [-ab, 0, bc], [-ac, -bc, 0]])
        patterns.add(response_pattern("ABC", signs > 0))
    assert len(patterns - {"Hard to tell"}) == 12
    assert {"A > B = C", "A = C > B", "C > B > A"} < patterns


def test_patterns_follow_the_group_levels():
    levels = np.repeat([[3, 1, 1, 3], [1, 1, 1, 1], [1, 4, 2, 3]], 40, axis=1)
    values = levels + np.tile(np.linspace(0, 0.5, 40), 4)
    table = statistics(values, sheet(D=40, B=40, C=40, A=40), permutations=19)[0]["univariate"]
    assert list(table.pattern) == ["A = D > B = C", "All equal", "B > A > C > D"]
