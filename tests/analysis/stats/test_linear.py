from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.analysis import linear, settings_with, sheet, with_columns

from peaksift.analysis.stats.least_squares import LinearDesign, least_squares
from peaksift.analysis.stats.preflight import problems
from peaksift.core.samples import Sample

LIMMA = Path(__file__).with_name("limma")
NUMBERS = ["log2fc", "ci_low", "ci_high", "t", "df", "p", "q"]


def areas(features, samples, sd=0.2, seed=0):
    rng = np.random.default_rng(seed)
    return rng.lognormal(13, 1.5, (features, 1)) * rng.lognormal(0, sd, (features, samples))


@pytest.mark.parametrize(
    ("case", "table", "count", "settings"),
    [
        ("groups", "unequal", 14, {}),
        ("covariates", "unequal", 14, {"covariates": ["age", "sex"]}),
        ("paired", "unequal", 10, {"subject": "mouse"}),
        ("missing visit", "unequal", 14, {"subject": "mouse", "covariates": ["age"]}),
        ("empty cells", "gaps", 10, {"covariates": ["age"]}),
        ("equal variances", "equal", 10, {}),
    ],
)
def test_it_equals_limma(case, table, count, settings):
    rows = pd.read_csv(LIMMA / "samples.csv", dtype=str).to_dict("records")[:count]
    samples = [Sample(row.pop("sample"), group=row.pop("group"), extra=row) for row in rows]
    values = pd.read_csv(LIMMA / "areas.csv", index_col="table").loc[table].to_numpy(float)
    expected = pd.read_csv(LIMMA / "expected.csv", index_col="case").loc[case]
    found, _ = linear(values[:, :count], samples, **settings)
    assert list(found) == ["feature", "contrast", *NUMBERS]
    assert list(found.contrast) == list(expected.contrast)
    np.testing.assert_allclose(found[NUMBERS], expected[NUMBERS], rtol=1e-6)


def test_each_feature_is_fitted_on_its_own_samples():
    rng = np.random.default_rng(0)
    block, terms = rng.permutation(np.repeat(np.arange(6), 3)), rng.normal(size=(18, 2))
    values = np.where(rng.random((20, 18)) < 0.1, np.nan, rng.normal(size=(20, 18)))
    fit = least_squares(
        values, LinearDesign(terms, np.array([[1.0, -1]]), block), np.ones(20, bool)
    )
    design = np.hstack([terms, block[:, None] == np.arange(6)])
    for row, y in enumerate(values):
        x, y = design[~np.isnan(y)], y[~np.isnan(y)]
        inverse = np.linalg.pinv(x)
        weights, residual = inverse[0] - inverse[1], y - x @ inverse @ y
        assert fit.estimate[row, 0] == pytest.approx(weights @ y)
        assert fit.degrees[row] == len(y) - np.linalg.matrix_rank(x)
        assert fit.variance[row] == pytest.approx(residual @ residual / fit.degrees[row])
        free = np.maximum(1 - np.diag(x @ inverse), 1e-9)
        assert fit.sandwich[row, 0] == pytest.approx((weights**2 * residual**2 / free).sum())


def test_one_feature_gets_students_test():
    values = areas(1, 9)
    found, _ = linear(values, sheet(A=4, B=5))
    assert found.p[0] == pytest.approx(stats.ttest_ind(*np.split(np.log(values[0]), [4])).pvalue)


@pytest.mark.parametrize("sd", [0.05, 1.0])
@pytest.mark.parametrize("sizes", [(3, 3), (3, 12), (20, 20)])
def test_a_compound_that_one_group_lacks_differs(sizes, sd):
    values = areas(500, sum(sizes), sd)
    values[0, : sizes[0]] = 0
    row = linear(values, sheet(A=sizes[0], B=sizes[1]))[0].iloc[0]
    assert row.q < 0.05
    assert 0 < row.ci_low < row.log2fc < row.ci_high
    assert row.p == pytest.approx(2 * stats.t.sf(row.t, row.df))


@pytest.mark.parametrize("sizes", [(3, 3), (4, 20)])
def test_values_lost_at_random_make_no_differences(sizes):
    values = areas(3000, sum(sizes), sd=0.05)
    values[np.random.default_rng(1).random(values.shape) < 0.2] = 0
    assert not (linear(values, sheet(A=sizes[0], B=sizes[1]))[0].q < 0.05).any()


def test_what_cannot_be_tested_is_empty():
    values = areas(20, 9)
    values[0], values[1, :6], values[2, :3] = 7, 0, np.nan
    found = linear(values, sheet(A=3, B=3, C=3))[0].set_index(["contrast", "feature"]).p
    assert list(found[found.isna()].index) == [
        *(("B_vs_A", name) for name in ("F0", "F1", "F2")),
        *(("C_vs_A", name) for name in ("F0", "F2")),
        ("C_vs_B", "F0"),
    ]


def test_the_reference_is_the_denominator_of_every_contrast():
    values, samples = areas(20, 9), sheet(A=3, B=3, C=3)
    every, chosen = linear(values, samples)[0], linear(values, samples, reference="b")[0]
    assert list(chosen.contrast.unique()) == ["A_vs_B", "C_vs_B"]
    np.testing.assert_allclose(chosen.t[:20], -every.t[:20])


def test_groups_that_share_no_subject_are_compared_as_independent_samples():
    samples = sheet(before=5, after=5, healthy=6)
    samples = with_columns(samples, subject=[*"abcde", *"abcde", *"uvwxyz"])
    values = areas(30, 16)
    found = linear(values, samples)[0].set_index("contrast")
    for name, rows in ("after_vs_before", slice(10)), ("healthy_vs_after", slice(5, 16)):
        alone, _ = linear(values[:, rows], samples[rows])
        np.testing.assert_allclose(found.loc[name, NUMBERS], alone[NUMBERS])


def test_a_covariate_that_repeats_another_changes_nothing():
    years = [30, 41, 35, 52, 44, 61, 38, 57]
    samples = with_columns(sheet(A=4, B=4), years=years, days=[365 * age for age in years])
    both, said = linear(areas(20, 8), samples, covariates=["years", "days"])
    assert "add nothing to a constant and the other covariates: days" in said
    pd.testing.assert_frame_equal(both, linear(areas(20, 8), samples, covariates=["days"])[0])


def test_a_sample_that_lacks_a_covariate_is_left_out_by_name():
    samples = with_columns(sheet(A=4, B=4), age=["30,5", 41, 35, 52, 44, 61, 38, "NA"])
    found, said = linear(areas(20, 8), samples, covariates=["age"])
    assert f"left out of the linear model: {samples[7].name}" in said
    without, _ = linear(areas(20, 8)[:, :7], samples[:7], covariates=["age"])
    pd.testing.assert_frame_equal(found, without)


def test_batches_are_categories_and_a_contrast_that_they_hide_is_empty():
    batches = zip(sheet(A=4, B=4, C=4), "112211223333", strict=True)
    samples = [replace(sample, batch=batch) for sample, batch in batches]
    found, said = linear(areas(20, 12), samples, covariates=["batch"])
    assert "leaves them empty: C_vs_A, C_vs_B" in said
    assert list(found.dropna().contrast.unique()) == ["B_vs_A"]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"covariates": ["site"]}, "go wholly with the groups"),
        ({"covariates": ["sample"]}, "no groups can be compared"),
        ({"covariates": ["age"]}, "B001 ('unknown' is not a number)"),
        ({"covariates": ["aeg"]}, "Did you mean 'age'"),
        ({"covariates": ["empty"]}, "which is empty"),
        ({"reference": "C"}, "stats.reference is 'C'"),
        ({"subject": "mouse"}, "stats.subject names the column 'mouse'"),
    ],
)
def test_impossible_models_are_refused_before_any_job(settings, cause):
    columns = {"site": "xxxyyy", "age": [3, 4, 5, 4, "unknown", 6], "empty": [""] * 6}
    samples = with_columns(sheet(A=3, B=3), **columns)
    assert cause in " ".join(problems(settings_with("stats", **settings), samples, ()))
