import numpy as np
import pytest

from peaksift.core.alignment import Warp
from peaksift.core.features import FeatureBounds
from peaksift.core.run import Run
from peaksift.processing.group.grouping import Members
from peaksift.processing.quantify.targets import targets_in_run
from peaksift.processing.quantify.trace_features import trace_features

TIMES = np.arange(600.0)
HEIGHT, SIGMA = 1e5, 2.0


def area_beside_a_broad_feature(side, own_apex, broad_apex, true_apex=300):
    """The area of a peak expected at 300 s, as a share of the truth, given the picked apexes."""
    signal = HEIGHT * np.exp(-0.5 * ((TIMES - true_apex) / SIGMA) ** 2)
    run = Run(TIMES, np.arange(601), np.full(600, 200.0), signal.astype(np.float32))
    mz, rt, reach = np.full(2, 200.0), np.array([300.0, 300 + side * 150]), np.array([8, 142])
    boxes = FeatureBounds(
        ("narrow", "broad"), mz, mz - 0.001, mz + 0.001, rt, rt - reach, rt + reach
    )
    before, after = (np.array([-1, 0]), np.array([1, -1]))[::side]
    fixed, no_offset = np.zeros(2, bool), np.zeros(1)
    members = Members(np.array([0, 2]), np.arange(2), True, before, after, fixed, no_offset, 5, 4.7)
    picked = np.array([own_apex, broad_apex])
    targets = targets_in_run(boxes, members, 0, Warp(TIMES, TIMES), picked)
    return trace_features(run, targets, 0.0, 4.7, 5.0).area[0] / (
        HEIGHT * SIGMA * np.sqrt(2 * np.pi)
    )


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize("own_apex", [300, np.nan])
@pytest.mark.parametrize("broad_apex", [5, 150, 280, 320, 450, 595])
def test_a_broad_neighbours_apex_may_lie_anywhere(side, own_apex, broad_apex):
    assert area_beside_a_broad_feature(side, own_apex, broad_apex) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_gap_is_filled_with_its_neighbours_small_shift(side):
    share = area_beside_a_broad_feature(side, np.nan, 307 + side * 150, true_apex=307)
    assert share == pytest.approx(1, abs=0.01)
