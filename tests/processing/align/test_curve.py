import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from peaksift.processing.align.curve import fit_drift, rising_warp


@given(st.lists(st.floats(-50, 50), min_size=1, max_size=30))
def test_a_warp_always_rises(shifts):
    warp = rising_warp(np.arange(len(shifts)) * 0.5, np.array(shifts))
    assert (np.diff(warp.aligned) > 0).all()


def test_a_gentle_shift_is_applied_as_it_is():
    times = np.arange(100.0)
    assert rising_warp(times, np.sin(times / 10)).aligned == pytest.approx(
        times + np.sin(times / 10)
    )


def test_a_compound_with_many_ions_does_not_bend_the_curve():
    times = np.concatenate([np.linspace(0, 600, 80), np.full(30, 303.0)])
    shifts = 0.01 * times + np.where(times == 303, 5, 0)
    assert fit_drift(times, shifts, 2, 0.5).at(times) == pytest.approx(0.01 * times, abs=0.25)
