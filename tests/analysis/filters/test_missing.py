from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support.analysis import filtered, sheet

from peaksift.analysis.filters.dependence import dependence_test

RNG = np.random.default_rng(0)
MISSING = RNG.random((40, 21)) < np.linspace(0.25, 0.75, 40)[:, None]


@pytest.mark.parametrize(
    ("name", "sizes", "oracle"),
    [("Fisher", [9, 12], stats.fisher_exact), ("chi-squared", [5, 7, 9], stats.chi2_contingency)],
)
def test_tests_of_groups_equal_scipys(name, sizes, oracle):
    group = np.repeat(list("123")[: len(sizes)], sizes)
    expected = [oracle(stats.contingency.crosstab(row, group).count).pvalue for row in MISSING]
    test, p = dependence_test(MISSING, list(group))
    assert test == name
    np.testing.assert_allclose(p, expected)


def test_the_rank_sum_test_equals_scipys():
    age = np.random.default_rng(1).integers(20, 45, 21)
    expected = [stats.mannwhitneyu(age[row], age[~row], method="asymptotic")[1] for row in MISSING]
    test, p = dependence_test(MISSING, [str(years) for years in age])
    assert test == "Wilcoxon"
    np.testing.assert_allclose(p, expected)


def run(detected, samples, **missing):
    detected = np.array(detected, bool)
    changes = {"apply": ["missing"], "missing": {"max_share": 0.3} | missing}
    return list(filtered(np.ones(detected.shape), samples, detected, **changes)[0].features.keep)


def test_filled_values_are_missing_unless_the_group_explains_them():
    detected = [[1] * 20, [1] * 14 + [0] * 6, [1, 0] * 10, [1] * 10 + [0] * 10, [0] * 20]
    assert run(detected, sheet(A=10, B=10)) == [True, True, False, True, False]
    assert run(detected, sheet(A=20)) == [True, True, False, False, False]


def test_a_continuous_column_can_rescue():
    samples = [replace(s, extra={"dose": str(i)}) for i, s in enumerate(sheet(A=20))]
    assert run([[0] * 10 + [1] * 10, [0, 1] * 10], samples, rescue_by="dose") == [True, False]


def test_the_worst_batch_counts():
    samples = sheet(A=5) + sheet(A=5, batch="2")
    assert run([[0] + [1] * 8 + [0], [0, 0] + [1] * 8], samples) == [True, False]


@pytest.mark.parametrize(("extra", "rescued"), [(True, 2), (False, 1)])
def test_the_paper_rescues_only_the_lowest_p_values(extra, rescued):
    detected = np.array([[1] * 10 + [0] * 10, [1] * 9 + [0] * 11, [1] * 20], bool)
    changes = {"apply": ["missing"], "missing": {"max_share": 0.3}, "extra_rescues": extra}
    result, _ = filtered(np.ones(detected.shape), sheet(A=10, B=10), detected, **changes)
    assert result.features.keep[:2].sum() == rescued
