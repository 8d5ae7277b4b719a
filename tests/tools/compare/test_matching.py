from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

from peaksift.tools.compare.matching import match_peaks
from peaksift.tools.compare.regions import (
    clopper_pearson,
    draw_sample,
    near_misses,
    region_table,
    with_regions,
)

crowds = st.lists(st.tuples(st.integers(0, 2), st.integers(0, 8), st.integers(0, 8)), max_size=25)


@pytest.mark.parametrize(
    ("mz", "rt", "same"),
    [(200.11, 101.5, True), (200.1101, 100, False), (200.1, 101.51, False), (200.09, 98.5, True)],
)
def test_window(mz, rt, same):
    match = match_peaks(np.array([0, 1]), np.array([200.1, mz]), np.array([100, rt]))
    assert (match[0] == match[1]) == same


def test_the_nearer_of_two_rivals_is_matched():
    match = match_peaks(np.array([0, 0, 1]), np.full(3, 200.1), np.array([99, 100.2, 100]))
    assert match.tolist() == [0, 1, 1]


@given(crowds)
def test_matches_are_tight_and_cannot_be_joined(crowd):
    result, mz_steps, rt_steps = np.array(crowd, int).reshape(-1, 3).T
    match = match_peaks(result, 200 + 0.005 * mz_steps, 0.5 * rt_steps)

    def fits(rows):
        return all(
            result[a] != result[b]
            and abs(mz_steps[a] - mz_steps[b]) <= 2
            and abs(rt_steps[a] - rt_steps[b]) <= 3
            for a, b in combinations(rows, 2)
        )

    groups = [list(np.flatnonzero(match == number)) for number in set(match)]
    assert all(map(fits, groups))
    assert not any(fits(a + b) for a, b in combinations(groups, 2))


@pytest.mark.parametrize(("good", "labelled"), [(0, 10), (10, 10), (3, 7), (80, 400)])
def test_interval_is_the_exact_binomial_one(good, labelled):
    expected = binomtest(good, labelled).proportion_ci(method="exact")
    assert clopper_pearson(good, labelled) == pytest.approx(tuple(expected), abs=1e-9)


def three_results():
    """In each of two runs: peaks 0-59 in a, 40-79 in b, and 50-99 in c."""
    rows = [
        (name, sample, 100.0 + peak, 50.0)
        for name, peaks in (("a", range(60)), ("b", range(40, 80)), ("c", range(50, 100)))
        for sample in ("one", "two")
        for peak in peaks
    ]
    return with_regions(pd.DataFrame(rows, columns=["result", "sample", "mz", "rt"]), list("abc"))


def test_regions_count_matches_within_each_run():
    peaks = three_results()
    table = region_table(peaks, draw_sample(peaks, 30, 1).assign(label=""), list("abc"))
    assert table[["lobe", "peaks", "sampled"]].values.tolist() == [
        ["a only", 80, 30],
        ["b only", 0, 0],
        ["c only", 40, 30],
        ["a & b only", 20, 20],
        ["a & c only", 0, 0],
        ["b & c only", 40, 30],
        ["a & b & c", 20, 20],
    ]


def test_sample_follows_its_seed_and_grows_without_changing():
    peaks = three_results()
    small, large, other = (set(draw_sample(peaks, *how).index) for how in [(5, 1), (9, 1), (5, 2)])
    assert small < large and small != other


def test_near_misses_are_unmatched_peaks_within_another_s_bounds():
    rows = [
        ("a", 200, 50, 9),
        ("b", 200, 55, 2),
        ("b", 300, 50, 9),
        ("a", 400, 50, 9),
        ("b", 400, 50, 9),
    ]
    peaks = pd.DataFrame(rows, columns=["result", "mz", "rt", "reach"]).assign(sample="one")
    peaks = peaks.assign(rt_min=peaks["rt"] - peaks["reach"], rt_max=peaks["rt"] + peaks["reach"])
    assert near_misses(with_regions(peaks, ["a", "b"])) == (1, 3)
