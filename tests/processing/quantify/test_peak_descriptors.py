import numpy as np
import pandas as pd
import pytest
from support.scored import probability

from peaksift.processing.quantify.peak_descriptors import DESCRIPTORS, SIZE, describe


def described(trace, first, last, usual):
    row = np.zeros(SIZE)
    weight = describe(np.asarray(trace, float), first, last, float(usual), row)
    return row, weight


def test_any_trace_and_bounds_give_finite_descriptors():
    random = np.random.default_rng(1)
    for _ in range(20_000):
        size = random.integers(1, 120)
        trace = random.exponential(1e4, size) * (random.random(size) < random.random() ** 4)
        first, last = np.sort(random.integers(0, size, 2))
        row, weight = described(trace, first, last, random.uniform(1, 30))
        assert np.isfinite(row).all() and 0 <= weight <= trace.max() * 1.001


@pytest.mark.parametrize("scans", [2.5, 6, 20, 120])
@pytest.mark.parametrize("height", [1e2, 1e9])
def test_a_bell_is_believed_at_any_scan_rate_and_height(scans, height):
    late = np.arange(-8 * scans, 8 * scans) / scans
    bell = 0.5 ** (4 * late**2)
    first, last = np.searchsorted(late, [-1.3, 1.3])
    row, _ = described(height * bell * (bell > 0.01), first, last, scans)
    assert probability(pd.DataFrame([row], columns=DESCRIPTORS))[0] > 0.9


def test_a_feature_with_no_signal_is_not_believed():
    assert probability(pd.DataFrame(np.full((1, SIZE), np.nan), columns=DESCRIPTORS))[0] < 0.01
