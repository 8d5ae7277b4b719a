"""Technical replicates, pairs and repeated measures."""

from dataclasses import replace
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support.analysis import messages, settings_with, sheet, statistics, with_columns

from peaksift.analysis.stats.blocked_ranks import signed_rank, skillings_mack
from peaksift.analysis.stats.design import study_design
from peaksift.analysis.stats.design_notes import design_in_words, explain_design
from peaksift.analysis.stats.permutation import design_permutations
from peaksift.analysis.stats.settings import StatsSettings
from peaksift.analysis.stats.univariate import rank_p_values
from peaksift.settings.build import build

FEW = {"permutations": 99}


def areas(features, samples):
    return np.random.default_rng(0).lognormal(10, 1, (features, samples))


def understood(samples, **changes):
    """The design, and what is said of it."""
    settings = build(StatsSettings, settings_with("stats", **changes)["stats"])
    design = study_design(samples, settings)
    with messages() as said:
        explain_design(samples, design, settings)
    return design, "\n".join([design_in_words(design, settings), *said])


def test_replicates_give_the_results_of_their_means():
    subjects = [*"aaabbc", *"ddeeef"]
    samples = with_columns(sheet(A=6, B=6, qc=2, blank=1), subject=[*subjects, "a", "a", "d"])
    values = areas(12, 15)
    values[0, 1] = np.nan
    means = pd.DataFrame(values[:, :12].T).groupby(subjects).mean().T
    found, expected = (
        statistics(values, samples, **FEW)[0],
        statistics(means, sheet(A=3, B=3), **FEW)[0],
    )
    for name in "univariate", "linear", "pairwise":
        pd.testing.assert_frame_equal(found[name], expected[name])
    assert list(found["pca"]["sample"]) == [sample.name for sample in samples[:14]]
    assert "12 injections to 6 samples" in understood(samples)[1]
    assert statistics(values, samples, subject=None, **FEW)[0]["univariate"].n[1] == 12


def test_pairs_get_wilcoxons_test_of_log_ratios():
    values = areas(10, 16)
    samples = with_columns(sheet(A=8, B=8), subject=[*"abcdefgh", *"hgfedcba"])
    table = statistics(values, samples, **FEW)[0]["univariate"]
    ratios = np.log(values[:, :7:-1] / values[:, :8])
    np.testing.assert_allclose(table.p, stats.wilcoxon(ratios, axis=1, method="exact").pvalue)
    np.testing.assert_allclose(table.W, stats.wilcoxon(ratios, axis=1, alternative="less")[0])
    assert set(table.test) == {"Wilcoxon signed-rank"}
    assert table[["H", "z_B_vs_A"]].isna().all(axis=None)


def test_the_signed_rank_test_is_exact_with_ties_and_normal_for_many_pairs():
    tied = np.array([1, 1, -1, 2, 2, 3, -0.5, 4])
    sums = np.array(list(product((0, 1), repeat=8))) @ stats.rankdata(np.abs(tied))
    w, _, p = signed_rank(np.array([[*tied, 0, np.nan]]))
    assert p[0] == pytest.approx(2 * np.mean(sums >= w[0]))
    many = np.random.default_rng(0).normal(0.2, 1, 80).round(1)
    assert signed_rank(many[None])[2][0] == pytest.approx(stats.wilcoxon(many).pvalue)


def test_complete_repeated_measures_get_friedmans_test():
    values = np.random.default_rng(0).integers(1, 6, (10, 24)).astype(float)
    samples = with_columns(sheet(A=8, B=8, C=8), subject="abcdefgh" * 3)
    table = statistics(values, samples, **FEW)[0]["univariate"]
    expected = [list(stats.friedmanchisquare(*row.reshape(3, 8))) for row in values]
    np.testing.assert_allclose(table[["chi2", "p"]], expected)
    assert set(table.test) == {"Friedman"}
    untied = areas(5, 24)
    sums = stats.rankdata(untied.reshape(5, 3, 8), axis=1).sum(axis=2)
    z = statistics(untied, samples, **FEW)[0]["univariate"].blocked_z_C_vs_A
    np.testing.assert_allclose(z, (sums[:, 2] - sums[:, 0]) / np.sqrt(8 * 3 * 4 / 6), atol=1e-12)


def test_with_missing_visits_the_statistics_have_their_moments_over_all_permutations():
    subjects = [[1, 2, 3], [5, 5, 6], [1, 4, None], [None, 2, 7], [3, None, None]]

    def shuffles(row):
        known = [value for value in row if value]
        for order in map(iter, permutations(known)):
            yield [next(order) if value else np.nan for value in row]

    found = skillings_mack(np.array(list(product(*map(shuffles, subjects))), float))
    assert set(found.degrees) == {2}
    assert found.chi2.mean() == pytest.approx(2)
    assert [found.z(0, 2).mean(), found.z(0, 2).var()] == pytest.approx([0, 1])


def test_arms_with_subjects_of_their_own_are_compared_too():
    rng, subject = np.random.default_rng(0), np.r_[0:10, 0:10, 10:25]
    samples = with_columns(sheet(before=10, after=10, healthy=15), subject=subject)
    design, said = understood(samples)
    assert "Compared within subjects: before and after. Other pairs share no subject." in said
    values = rng.lognormal(0, 1, (2000, 25))[:, subject] * rng.lognormal(0, 0.7, (2000, 35))
    assert 0.03 < np.mean(rank_p_values(design.averaged(values), design) < 0.05) < 0.06
    values[:20, 20:] *= 1000
    table = statistics(values[:20], samples, **FEW)[0]["univariate"]
    assert table.pattern.str.startswith("healthy > ").all()


def test_permutations_keep_subjects_whole():
    paired, _ = understood(with_columns(sheet(A=4, B=3), subject="abcdabc"))
    assert (paired.subject[design_permutations(paired, 50, 0)] == paired.subject).all()
    arms, _ = understood(with_columns(sheet(A=3, B=3, C=3, D=3), subject="abcabcxyzxyz"))
    orders = design_permutations(arms, 50, 0)
    moved = arms.subject[orders]
    assert (np.sort(orders) == np.arange(12)).all()
    assert (moved[:, [0, 1, 2, 6, 7, 8]] == moved[:, [3, 4, 5, 9, 10, 11]]).all()
    assert set(moved[:, 0]) == set(range(6))


def test_permanova_of_pairs_sees_what_the_subjects_hide():
    rng = np.random.default_rng(0)
    values = np.tile(areas(40, 10), 2) * rng.lognormal(0, 0.05, (40, 20)) * np.repeat([1, 1.2], 10)
    samples = with_columns(sheet(A=10, B=10), subject="abcdefghij" * 2)
    assert statistics(values, samples, **FEW)[0]["multivariate"].p[0] <= 0.02
    assert statistics(values, samples, subject=None, **FEW)[0]["multivariate"].p[0] > 0.5


def test_the_order_of_the_sheet_changes_no_paired_result():
    values, samples = areas(12, 14), with_columns(sheet(A=5, B=5, C=4), subject="abcdeabcdeabcc")
    forward = statistics(values, samples, reference="B", **FEW)[0]
    backward = statistics(values[:, ::-1], samples[::-1], reference="B", **FEW)[0]
    assert forward["multivariate"].equals(backward["multivariate"])
    assert forward["univariate"].equals(backward["univariate"][forward["univariate"].columns])
    assert sorted(forward["linear"].p) == sorted(backward["linear"].p)


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        (
            {"subject": "aabbccdd", "day": "17171717"},
            "technical replicates differ in 'day': a (1, 7)",
        ),
        ({"subject": "abcdabcd", "sex": "FFFFMMMM"}, "one subject's differ in 'sex': a (F, M)"),
        ({"subject": "abcdabcd", "cage": "xxyyxxyz"}, "one subject's differ in 'cage': d (y, z)"),
        ({"subject": "abcdaxyz"}, "6 of 7 subjects are in one group only"),
        ({"subject": "abcdabcD"}, "spelled almost alike, and were kept apart: D and d"),
        ({"subject": [*"abcdabc", "NA"]}, "have no subject"),
        ({"Patient ID": "abcdabcd"}, "values repeat in the sheet's column 'Patient ID'"),
        ({"subject": "aaaabbbb"}, "A (n = 1), B (n = 1). A subject's injections"),
    ],
)
def test_doubtful_subjects_are_pointed_out(columns, words):
    assert words in understood(with_columns(sheet(A=4, B=4), **columns))[1]


@pytest.mark.parametrize(
    "columns",
    [
        {"subject": "aabbccdd", "Replicate": "12121212", "vial": range(8), "sex": "FFMMFFMM"},
        {"subject": "abcdabcd", "day": "00007777", "weight": range(8), "sex": "FMFMFMFM"},
    ],
)
def test_sound_sheets_get_only_their_design_in_words(columns):
    assert "\n" not in understood(with_columns(sheet(A=4, B=4), **columns))[1]


@pytest.mark.parametrize(
    ("batches", "order", "words"),
    [
        ("1" * 20 + "2" * 20, None, "confounded with batch: A and B share no batch"),
        ("1" * 17 + "2" * 19 + "1" * 4, None, "partly confounded with batch: batch 2 holds 16 of"),
        ("1" * 40, range(40), "confounded with the injection order: A was injected early"),
        ("12" * 20, [*range(0, 40, 2), *range(1, 40, 2)], None),
    ],
)
def test_groups_that_go_with_batch_or_order_get_a_warning(batches, order, words):
    rows = zip(sheet(A=20, B=20), batches, order or [None] * 40, strict=True)
    said = understood([replace(s, batch=batch, order=place) for s, batch, place in rows])[1]
    assert words in said if words else "confounded" not in said


@pytest.mark.parametrize(("size", "noted"), [(3, True), (5, True), (6, False)])
def test_a_note_says_when_the_groups_are_too_small_for_ranks(size, noted):
    said = statistics(areas(5, 2 * size), sheet(A=size, B=size), **FEW)[1]
    assert ("too small for rank tests" in said) == noted
