import numpy as np
import pytest
from scipy import stats
from scipy.optimize import check_grad
from scipy.spatial.distance import cdist, pdist, squareform
from skbio.stats import distance as skbio_distance
from sklearn.isotonic import IsotonicRegression

from peaksift.analysis.stats.distances import distance_matrix
from peaksift.analysis.stats.nmds import Stress, nmds
from peaksift.analysis.stats.permutation import dispersion, permanova, permutations

GROUP = np.repeat(["a", "b", "c"], [5, 8, 7])
ORDERS = permutations(np.zeros(20), 199, seed=0)


@pytest.mark.parametrize(
    ("distance", "metric", "power"),
    [("manhattan", "cityblock", 1), ("euclidean", "euclidean", 0.5), ("braycurtis",) * 2 + (0,)],
)
def test_distances_use_the_features_measured_in_both(distance, metric, power):
    rng = np.random.default_rng(0)
    values = np.where(rng.random((30, 6)) < 0.2, np.nan, rng.random((30, 6)))
    found = distance_matrix(values, distance)
    for i, j in np.ndindex(6, 6):
        both = ~np.isnan(values[:, i] + values[:, j])
        plain = cdist([values[both, i]], [values[both, j]], metric)[0, 0]
        assert found[i, j] == pytest.approx(plain / both.mean() ** power)


def test_on_one_feature_the_tests_are_anova_and_levene():
    x = np.random.default_rng(0).normal(size=20)
    distances, parts = np.abs(x[:, None] - x), [x[name == GROUP] for name in "abc"]
    assert permanova(distances, GROUP, ORDERS).f == pytest.approx(stats.f_oneway(*parts)[0])
    levene = stats.levene(*parts, center="mean")[0]
    assert dispersion(distances, GROUP, ORDERS).f == pytest.approx(levene)


@pytest.mark.parametrize("metric", ["cityblock", "euclidean", "braycurtis"])
def test_permanova_equals_scikit_bios(metric):
    values = np.random.default_rng(0).random((20, 6))
    distances = squareform(pdist(values, metric))
    theirs = skbio_distance.permanova(
        skbio_distance.DistanceMatrix(distances), GROUP, permutations=4999, seed=0
    )
    ours = permanova(distances, GROUP, permutations(np.zeros(20), 4999, seed=0))
    assert ours.f == pytest.approx(theirs["test statistic"])
    assert 0.05 < theirs["p-value"] < 0.95
    assert ours.p == pytest.approx(theirs["p-value"], abs=0.03)


def test_p_values_are_uniform_without_an_effect():
    rng = np.random.default_rng(0)
    clouds = (squareform(pdist(rng.normal(size=(20, 5)))) for _ in range(100))
    assert stats.kstest([permanova(d, GROUP, ORDERS).p for d in clouds], "uniform").pvalue > 0.05


def test_two_separate_groups_of_three_cannot_beat_one_in_ten():
    distances = squareform(pdist(np.array([[0, 1, 2.5, 50, 51, 53.0]]).T))
    orders = permutations(np.zeros(6), 2999, seed=0)
    assert permanova(distances, np.repeat([0, 1], 3), orders).p == pytest.approx(0.1, abs=0.02)


def test_permutations_stay_within_strata():
    orders = permutations(GROUP, 50, seed=0)
    assert (GROUP[orders] == GROUP).all()
    assert (np.sort(orders) == np.arange(20)).all()
    assert len(np.unique(orders, axis=0)) == 51


def test_nmds_recovers_a_plane_from_the_order_of_its_distances():
    true = pdist(np.random.default_rng(0).normal(size=(25, 2)))
    found = nmds(squareform(np.exp(true)), seed=0)
    assert found.stress < 0.002
    assert stats.pearsonr(pdist(found.points), true)[0] > 0.995


def test_the_stress_is_kruskals_for_the_points_given():
    distances = pdist(np.random.default_rng(0).normal(size=(20, 8)))
    found = nmds(squareform(distances), seed=0)
    lengths = pdist(found.points)
    misfit = lengths - IsotonicRegression().fit_transform(distances, lengths)
    assert found.stress == pytest.approx(np.linalg.norm(misfit) / np.linalg.norm(lengths))


def test_the_gradient_of_stress_holds_with_ties():
    rng = np.random.default_rng(0)
    stress = Stress(squareform(rng.integers(1, 9, 45).astype(float))).squared
    assert check_grad(lambda x: stress(x)[0], lambda x: stress(x)[1], rng.normal(size=20)) < 1e-6
