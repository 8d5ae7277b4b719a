import numpy as np
import pytest
from support.analysis import filtered, sheet

PAPER = {"quantile": 0.25, "ratio_range": None}


def study(samples, real, contaminants, noise=0.2, background=0.01):
    """Real features first, with `background` of their area in the blanks."""
    rng = np.random.default_rng(0)
    level = rng.uniform(9, 16, (real + contaminants, 1))
    values = np.exp(level + rng.normal(0, noise, (len(level), len(samples))))
    values[:real, [sample.type == "blank" for sample in samples]] *= background
    return values


def kept(*arguments, **changes):
    return filtered(*arguments, **changes)[0].features.keep.to_numpy()


@pytest.mark.parametrize("blanks", [1, 3])
@pytest.mark.parametrize("background", [0, 0.01, 0.1])
@pytest.mark.parametrize(("real", "contaminants"), [(1, 0), (3, 2), (30, 0), (0, 30), (300, 300)])
def test_contaminants_go_and_sample_features_stay(blanks, background, real, contaminants):
    samples = sheet(A=6, blank=blanks)
    keep = kept(study(samples, real, contaminants, background=background), samples)
    assert keep[:real].all()
    assert keep[real:].sum() <= 0.05 * contaminants


def test_cutoffs_mirror_the_lower_quartile_of_each_partition():
    samples = sheet(A=8, blank=3)
    values = study(samples, 200, 800)
    sample, blank = np.log(values[:, :8]).mean(axis=1), np.log(values[:, 8:]).mean(axis=1)
    difference, expected = sample - blank, np.zeros(1000, bool)
    for rows in np.argsort(sample + blank).reshape(5, 200):
        part = difference[rows]
        expected[rows] = part > -np.percentile(part[part < 0], 25)
    assert (kept(values, samples, blank=PAPER) == expected).all()
    assert 0.08 < expected[200:].mean() < 0.17  # an eighth of symmetric noise


def test_cutoffs_follow_the_noise_of_each_cluster():
    samples = sheet(A=8, blank=2)
    noisy, quiet = study(samples, 0, 300, noise=1), study(samples, 0, 300, noise=0.1)
    noisy[:, -1] = 0
    table = filtered(np.vstack([noisy, quiet]), samples, blank=PAPER)[0].tables["blank"]
    cutoffs = table.groupby("cluster").cutoff.mean()
    spread = [np.sqrt(1 / 8 + 1), 0.1 * np.sqrt(1 / 8 + 1 / 2)]
    assert list(cutoffs[[1, 2]]) == pytest.approx(1.15 * np.array(spread), rel=0.15)


@pytest.mark.parametrize("nothing", [0, np.nan])
def test_an_empty_blank_neither_removes_nor_hides_anything(nothing):
    samples = sheet(A=6, blank=2)
    values = study(samples, 20, 20, noise=0.1)
    values[:, -1] = nothing
    result, said = filtered(values, samples)
    assert list(result.features.keep) == [True] * 20 + [False] * 20
    assert samples[-1].name in said
    assert kept(np.delete(values, -2, axis=1), samples[:-1]).all()


def test_ions_that_the_matrix_suppresses_do_not_raise_the_cutoff_without_limit():
    samples = sheet(A=6, blank=2)
    values = np.vstack([study(samples, 50, 0, background=0.1), study(samples, 200, 0, 0.2, 100)])
    assert list(kept(values, samples)) == [True] * 50 + [False] * 200


@pytest.mark.parametrize("elsewhere", [0, 1e3])
def test_a_compound_of_a_few_samples_stays(elsewhere):
    samples = sheet(A=30, blank=1)
    assert kept([[1e5] * 2 + [elsewhere] * 28 + [1e3]], samples).all()


def test_a_feature_must_pass_in_every_batch_that_sees_it():
    samples = sheet(A=2, blank=1) + sheet(A=2, blank=1, batch="2")
    values = np.array(
        [
            [1e6, 1e6, 10, 1e6, 1e6, 10],
            [1e6, 1e6, 10, 1e6, 1e6, 1e6],  # a contaminant of the second batch
            [1e6, 1e6, 10, 10, 10, 10],  # absent from the second batch
            [1e6, 1e6, 10, np.nan, np.nan, 1e4],  # not measured there
            [0, 0, 1e6, 0, 0, 1e6],
            [0, 0, 0, 0, 0, 0],
        ]
    )
    assert list(kept(values, samples, values > 100)) == [True, False, True, True, False, False]


def test_a_batch_without_blanks_borrows_the_others():
    samples = sheet(A=3, blank=1) + sheet(A=3, batch="2")
    result, said = filtered(study(samples, 3, 3, noise=0.1), samples)
    assert list(result.features.keep) == [True] * 3 + [False] * 3
    assert "all the study's blanks: 2" in said


def test_a_cluster_without_good_features_is_dropped_only_on_request():
    samples = sheet(A=6, blank=2)
    values = study(samples, 60, 0)
    values[30:, -1] = 0
    scores = {"label": ["Good"] * 20 + [""] * 10 + ["Bad"] * 20 + [""] * 10}
    assert kept(values, samples, scores=scores).all()
    for clusters in "auto", [1]:
        keep = kept(values, samples, scores=scores, blank={"drop_clusters": clusters})
        assert list(keep) == [True] * 30 + [False] * 30


def test_the_quantile_is_relaxed_where_it_would_cost_good_features():
    samples = sheet(A=1, blank=1)
    difference = np.tile(np.r_[np.linspace(-1.2, -0.01, 40), [0.8] * 10, [0.1] * 10], 5)
    mean = np.repeat(np.arange(10, 15), 60)
    values = np.exp(np.c_[mean + difference / 2, mean - difference / 2])
    label = np.tile([""] * 40 + ["Good"] * 10 + ["Bad"] * 10, 5)
    result, _ = filtered(values, samples, scores={"label": label})
    assert result.facts["estimates"] == {"filters.blank.quantile": 0.35}
    assert list(result.features.keep) == list(label == "Good")


def test_the_paper_does_not_rescue_a_compound_of_a_few_samples():
    values = [[1e5] * 2 + [1e3] * 28 + [1e3]]
    assert not kept(values, sheet(A=30, blank=1), extra_rescues=False).any()
