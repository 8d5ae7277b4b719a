"""Statistics of a real table against R."""

import numpy as np
import pandas as pd
import pytest
from support.analysis import feature_rows, filtered, mesoscope, statistics


@pytest.fixture(scope="module")
def study(data):
    areas, samples = mesoscope(data)
    return areas, samples, feature_rows(len(areas), feature=list(areas.index))


@pytest.fixture(scope="module")
def tables(study):
    return statistics(*study)[0]


def test_rank_tests_equal_r(data, tables):
    expected = pd.read_csv(data / "mesoscope-areas/expected_univariate.csv", index_col="feature")
    found = tables["univariate"].set_index("feature")
    np.testing.assert_allclose(found.loc[expected.index, expected.columns], expected, 1e-6, 1e-300)
    constant = found.drop(expected.index)
    assert len(constant) == 38
    assert (constant.pattern == "constant").all()
    assert constant[["H", "p", "q"]].isna().all(axis=None)


@pytest.mark.parametrize("row", range(3))
def test_permanova_and_nmds_equal_vegan(data, study, row):
    expected = pd.read_csv(data / "mesoscope-areas/expected_multivariate.csv").iloc[row]
    distance = expected.distance.replace("bray", "braycurtis")
    found = statistics(*study, scaling=expected.scaling, distance=distance)[0]["multivariate"]
    exact = ["features", "r2", "pseudo_f", "p"]
    assert list(found.loc[0, exact]) == pytest.approx(list(expected[exact]), rel=1e-6)
    assert found.nmds_stress[0] == pytest.approx(expected.nmds_stress, abs=0.005)


def test_icc_equals_nlme(data, study):
    areas, samples, _ = study
    samples = [sample for sample in samples if "Half" not in sample.name]
    result, _ = filtered(areas[[sample.name for sample in samples]], samples, apply=["icc"])
    expected = pd.read_csv(data / "mesoscope-areas/expected_icc.csv", index_col="feature").icc
    found = result.features.icc.set_axis(areas.index)
    np.testing.assert_allclose(found[expected.index], expected, atol=1e-3)


# The numbers below are vegan 2.6-4's, on Manhattan distances of the 246 z-scored features.


def test_pairwise_permanova_equals_adonis2(tables):
    pairs = tables["pairwise"]
    assert list(pairs.group_a + " " + pairs.group_b) == ["15m DCM", "15m 175m", "DCM 175m"]
    assert list(pairs.r2) == pytest.approx([0.2297128319, 0.4346183531, 0.3492966806])
    assert list(pairs.pseudo_f) == pytest.approx([19.0858966, 49.19787325, 34.35511529])


def test_dispersion_equals_betadisper_about_centroids(study, tables):
    assert tables["multivariate"].dispersion_f[0] == pytest.approx(32.55627143)
    by_station = statistics(*study, group="station", permutations=4999)[0]["multivariate"]
    assert by_station.dispersion_f[0] == pytest.approx(2.281579171)
    assert by_station.dispersion_p[0] == pytest.approx(0.0199, abs=0.008)


@pytest.mark.parametrize(("strata", "p", "error"), [(None, 0.4998, 0.05), ("group", 2e-4, 2e-3)])
def test_stations_differ_only_within_depths_as_in_adonis2(study, strata, p, error):
    found = statistics(*study, group="station", strata=strata)[0]["multivariate"].iloc[0]
    assert [found.r2, found.pseudo_f] == pytest.approx([0.1006442013, 0.9847815212])
    assert found.p == pytest.approx(p, abs=error)
