import numpy as np
import pytest

from peaksift.tools.simulate.design import SimulationDesign
from peaksift.tools.simulate.score import score_features
from peaksift.tools.simulate.study import plan_study


@pytest.fixture(scope="module")
def truth():
    return plan_study(SimulationDesign(compounds=200, peak_width_seconds=2, drift_seconds=3)).truth


def test_the_truth_in_any_runs_times_is_perfect(truth):
    for run in range(len(truth.samples)):
        score = score_features(truth, truth.mz, truth.apex[:, run], truth.area)
        assert (score.found, score.false, score.areas) == (1, 0, 1)


def test_each_fault_is_counted_once(truth):
    strong = np.flatnonzero(truth.strong.all(axis=1))
    lost, moved, doubled, wrong, empty = strong[:5]
    rows = np.append(np.delete(np.arange(len(truth)), lost), doubled)
    mz, areas = truth.mz.copy(), truth.area.copy()
    mz[moved] *= 1 + 11e-6
    areas[wrong, :2] *= [1.21, 0.81]
    areas[empty, 0] = np.nan
    score = score_features(truth, mz[rows], truth.rt[rows], areas[rows])
    assert score.found == pytest.approx(1 - 2 / score.strong_ions)
    assert score.false == 2 / len(rows)
    assert score.duplicate.sum() == 1
    assert score.areas == pytest.approx(1 - 2 / (truth.strong.sum() - 2 * len(truth.samples)))


def test_other_units_count_only_when_rescaled(truth):
    arguments = truth, truth.mz, truth.rt, 2 * truth.area
    assert score_features(*arguments).areas == 0
    assert score_features(*arguments, rescale=True).areas == 1


def test_an_empty_table_finds_nothing(truth):
    score = score_features(truth, np.empty(0), np.empty(0), np.empty((0, len(truth.samples))))
    assert score.found == 0
    assert np.isnan(score.false) and np.isnan(score.areas)
