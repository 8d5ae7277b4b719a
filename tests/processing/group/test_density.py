import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from peaksift.processing.group.density import group_by_density


def group(mz, rt, run=None, classes=None, bandwidth=2.0, fraction=0.0, samples=0):
    rt = np.asarray(rt, float)
    run = np.arange(len(rt)) if run is None else np.asarray(run)
    classes = np.zeros(len(rt), int) if classes is None else np.asarray(classes)
    mz = np.broadcast_to(np.asarray(mz, float), rt.shape)
    return group_by_density(mz, rt, run, classes, bandwidth, 0.01, fraction, samples).tolist()


def test_no_peaks():
    assert group([], []) == []


@pytest.mark.parametrize(("gap", "expected"), [(3.8, [0, 0]), (4.6, [0, 1]), (500, [0, 1])])
def test_two_gaussians_part_at_twice_the_bandwidth(gap, expected):
    assert group(200, [100, 100 + gap]) == expected


@given(st.integers(0, 1000))
def test_peaks_are_parted_at_the_minima_of_the_density(seed):
    random = np.random.default_rng(seed)
    rt = np.sort(random.normal(random.choice([50, 61, 75, 140], 18), 1.0))
    grid = np.arange(rt[0], rt[-1], 0.01)
    density = np.exp(-0.5 * ((grid[:, None] - rt) / 2) ** 2).sum(axis=1)
    minima = grid[1:-1][(density[1:-1] < density[:-2]) & (density[1:-1] <= density[2:])]
    assert group(200, rt) == np.searchsorted(minima, rt).tolist()


def test_a_maximum_under_a_twentieth_of_the_highest_is_dropped():
    assert group(200, [100] * 19 + [300])[-1] == 1
    assert group(200, [100] * 21 + [300])[-1] == -1


@pytest.mark.parametrize("start", np.linspace(200, 200.01, 7))
def test_an_ion_on_a_slice_edge_stays_whole(start):
    mz = [100, *(start + np.linspace(0, 0.004, 5))]
    assert group(mz, [50] * 6) == [0, 1, 1, 1, 1, 1]


def test_any_one_class_can_carry_a_feature_and_a_run_counts_once():
    classes = [0, 0, 0, 0, 7, 7]
    mz, run = [100, 100, 200, 200, 300, 300, 400, 400], [4, 5, 0, 4, 0, 1, 4, 4]
    assert group(mz, [50] * 8, run, classes, fraction=0.6) == [0, 0] + [-1] * 6
    assert group(mz, [50] * 8, run, classes, samples=2) == [0, 0, -1, -1, 1, 1, -1, -1]


def test_the_order_of_the_peaks_does_not_matter():
    random = np.random.default_rng(0)
    mz, rt = random.uniform(100, 101, 3000), random.uniform(0, 300, 3000).round()
    run, order = random.integers(0, 8, 3000), random.permutation(3000)
    features = np.array(group(mz, rt, run))
    assert group(mz[order], rt[order], run[order]) == features[order].tolist()
    assert set(features) - {-1} == set(range(features.max() + 1))
