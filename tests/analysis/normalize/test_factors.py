from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.analysis import feature_rows, normalized, settings_with, sheet

from peaksift.analysis.normalize.preflight import problems


def test_by_default_nothing_changes():
    values = np.array([[1, 0, np.nan]])
    np.testing.assert_equal(normalized(values, sheet(A=3))[0].values, values)


@pytest.mark.parametrize("design", [{"A": 5}, {"A": 3, "qc": 2}])
def test_pqn_undoes_dilution_but_not_a_real_change(design):
    true = np.random.default_rng(0).lognormal(10, 2, (60, 1)) * np.ones(6)
    true[:4, 0] *= 1000
    true[5, 1], true[6, 2] = 0, np.nan
    values = true * [0.5, 2, 1, 1, 1, 0.01]
    values[20:] = 500  # background, which no dilution touches and the filters took out
    features = feature_rows(60, keep=np.arange(60) < 20)
    result, _ = normalized(values, sheet(blank=1, **design), features=features, method="pqn")
    np.testing.assert_allclose(result.values[:20, :5], true[:20, :5])
    np.testing.assert_equal(result.values[:, 5], values[:, 5])


def test_pqn_names_a_sample_that_it_cannot_scale():
    result, said = normalized([[1, 2, 0], [2, 4, 0]], sheet(A=3), method="pqn")
    assert "1-A002" in said
    assert list(result.values[0]) == pytest.approx([2**0.5, 2**0.5, 0])


def with_biomass(*cells):
    pairs = zip(sheet(A=2, qc=1), cells, strict=True)
    return [replace(sample, extra={"biomass": cell}) for sample, cell in pairs]


def test_the_column_divides_and_a_qc_takes_the_mean():
    result, said = normalized([[12, 3, 6]], with_biomass("0,5", "1,500", ""), divide_by="biomass")
    assert list(result.values[0]) == pytest.approx([24, 2, 6])
    assert "samples' mean, 1: 1-QC000" in said


def test_pqn_and_the_column_correct_one_cause_once():
    samples = with_biomass("0.5", "1.5", "")
    result, said = normalized([[3, 9, 6]], samples, method=["pqn"], divide_by="biomass")
    assert list(result.values[0]) == pytest.approx([6, 6, 6])
    assert list(result.tables["factors"]) == ["sample", "pqn", "divide_by"]
    assert "'biomass' was corrected once" in said


def test_each_polarity_has_its_own_factors():
    samples = [replace(s, file=Path("p"), negative_file=Path("n")) for s in sheet(A=4)]
    samples[3] = replace(samples[3], negative_file=None)
    values = np.repeat([[1, 2, 1, 1], [4, 1, 1, np.nan]], [9, 6], axis=0)
    features = feature_rows(15, polarity=["positive"] * 9 + ["negative"] * 6)
    result, said = normalized(values, samples, features=features, method="pqn")
    np.testing.assert_allclose(result.values, values / values)
    assert list(result.tables["factors"].pqn) == pytest.approx([1, 2, 1, 1, 4, 1, 1])
    assert not said


@pytest.mark.parametrize("cell", ["", "0", "-2", "much", "NA"])
def test_a_sample_without_a_divisor_is_refused(cell):
    settings = settings_with("normalize", divide_by="biomass")
    (message,) = problems(settings, with_biomass("1", cell, "0"), ())
    assert "1-A001" in message
    assert "QC" not in message
