from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support.analysis import filtered, sheet

from peaksift.analysis.filters.icc import reml_icc


def test_balanced_replicates_give_the_anova_estimate():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(60, 8, 1)) * np.logspace(-2, 2, 60)[:, None, None]
    values = values + rng.normal(size=(60, 8, 3))
    f = stats.f_oneway(*values.transpose(1, 2, 0)).statistic
    found = reml_icc(values.reshape(60, 24), np.arange(24).reshape(8, 3))
    np.testing.assert_allclose(found, np.maximum((f - 1) / (f + 2), 0), atol=1e-4)


def test_unbalanced_replicates_maximise_the_restricted_likelihood():
    rng = np.random.default_rng(1)
    subject = np.repeat(np.arange(6), [1, 1, 2, 3, 3, 5])
    values = rng.normal(size=(8, 6))[:, subject] + rng.normal(size=(8, 15))
    values[rng.random(values.shape) < 0.15] = np.nan
    found = reml_icc(values, [np.flatnonzero(subject == number) for number in range(6)])
    grid = np.linspace(0, 0.995, 200)
    for row, icc in zip(values, found, strict=True):
        y, who = row[~np.isnan(row)], subject[~np.isnan(row)]
        contrasts = np.diff(np.eye(len(y)), axis=0)
        shared, own = contrasts @ (who[:, None] == who) @ contrasts.T, contrasts @ contrasts.T
        covariances = grid[:, None, None] * (shared - own) + own
        misfit = np.linalg.solve(covariances, np.diff(y)) @ np.diff(y)
        deviance = (len(y) - 1) * np.log(misfit) + np.linalg.slogdet(covariances)[1]
        assert icc == pytest.approx(grid[deviance.argmin()], abs=0.005)


def judged(values, samples):
    return filtered(values, samples, apply=["icc"], icc={"min": 0.5})[0].features


def test_an_undefined_icc_fails():
    values = [
        [1, 9, 80, 4, 10, 10.1, 9.9],
        [1, 9, 80, 4, 10, 10, 10],
        [5] * 7,
        [1, 9, 80, 4, 0, 0, 0],
        [0, 0, 0, 0, 10, 10.1, 9.9],
    ]
    table = judged(values, sheet(A=4, qc=3))
    assert list(table.keep) == [True, True, False, False, False]
    assert table.icc[2:].isna().all()


def test_each_batch_has_its_own_fit():
    samples = sheet(A=4, qc=3) + sheet(A=4, qc=3, batch="2")
    good, bad = np.array([1, 9, 80, 4, 10, 10.1, 9.9]), np.array([9, 10, 11, 10, 1, 9, 80])
    assert list(judged([[*good, *good * 1e3], [*good, *bad]], samples).keep) == [True, False]


@pytest.mark.parametrize("second_batch", ["1", "2"])
def test_replicate_specimens_take_the_place_of_qcs(second_batch):
    samples = sheet(A=3) + sheet(B=3, batch=second_batch)
    samples = [replace(s, extra={"subject": "xyz"[i % 3]}) for i, s in enumerate(samples)]
    table = judged([[1, 10, 100, 1.1, 11, 90], [1, 10, 100, 100, 10, 1]], samples)
    assert list(table.icc) == pytest.approx([1, 0], abs=0.01)
