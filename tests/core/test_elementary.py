import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from peaksift.core.elementary import exp, log


@given(st.floats(-700, 700))
def test_exp_is_the_c_librarys(x):
    assert exp(x) == pytest.approx(math.exp(x), rel=1e-12, abs=0)


@given(st.floats(1e-300, 1e300) | st.floats(0.5, 2))
def test_log_is_the_c_librarys(x):
    assert log(x) == pytest.approx(math.log(x), rel=1e-12, abs=0)


def test_a_curves_apex_is_exactly_1_and_its_far_tail_next_to_nothing():
    assert (exp(0.0), log(1.0)) == (1, 0)
    assert 0 < exp(-1e9) == exp(-math.inf) < 1e-300
