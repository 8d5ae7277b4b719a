from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support.analysis import feature_rows, settings_with, sheet, statistics

from peaksift.analysis.stats.preflight import problems
from peaksift.core.errors import InputError


def areas(features, samples):
    return np.random.default_rng(0).lognormal(10, 1, (features, samples))


def test_two_groups_of_one_are_not_tested():
    tables, said = statistics(areas(5, 2), sheet(A=1, B=1))
    assert "A (n = 1), B (n = 1)" in said
    assert len(tables["univariate"]) == 5
    assert tables["univariate"].p.isna().all()
    assert tables["multivariate"].p.isna().all()


def test_a_group_of_one_is_left_out():
    values, samples = areas(8, 10), sheet(A=3, B=3, C=3, lone=1)
    tables, said = statistics(values, samples)
    assert "left out of the statistics: lone" in said
    for name, table in statistics(values[:, :9], samples[:9])[0].items():
        if not name.startswith("pca"):  # which shows every sample
            pd.testing.assert_frame_equal(tables[name], table)


@pytest.mark.parametrize("distance", ["manhattan", "braycurtis"])
@pytest.mark.parametrize("empty", [[1], [1, 6], [0, 1, 2]])
def test_empty_samples_are_left_out_of_the_distances(distance, empty):
    values, samples = areas(20, 12), sheet(A=4, B=4, C=4)
    values[0], values[:, empty] = 5000, 0
    tables, said = statistics(values, samples, distance=distance)
    assert all(samples[index].name in said for index in empty)
    rest = np.delete(np.arange(12), empty)
    without, _ = statistics(values[:, rest], [samples[i] for i in rest], distance=distance)
    same = ["features", "r2", "pseudo_f", "p", "nmds_stress"]
    assert tables["multivariate"][same].notna().all(axis=None)
    pd.testing.assert_frame_equal(tables["multivariate"][same], without["multivariate"][same])
    pd.testing.assert_frame_equal(tables["ordination"], without["ordination"])


def test_samples_that_share_no_feature_give_no_undefined_distance():
    values, samples = areas(6, 8), sheet(A=4, B=4)
    values[:3, 0] = values[3:, 1:3] = np.nan
    tables, said = statistics(values, samples)
    assert f"NMDS: {samples[0].name} (" in said
    assert tables["multivariate"].notna().all(axis=None)


def test_the_order_of_the_sheet_changes_no_value():
    values, samples = areas(30, 17), sheet(A=5, B=4, C=5, qc=2, blank=1)
    values[:10, :5] *= 20
    forward, backward = (
        statistics(values, samples)[0],
        statistics(values[:, ::-1], samples[::-1])[0],
    )
    same = ["H", "p", "q", "pattern"]
    assert forward["univariate"][same].equals(backward["univariate"][same])
    assert forward["univariate"].z_B_vs_A.equals(-backward["univariate"].z_A_vs_B)
    assert forward["multivariate"].equals(backward["multivariate"])
    assert forward["ordination"].values.tolist() == backward["ordination"].values.tolist()[::-1]
    assert sorted(forward["pairwise"].p) == sorted(backward["pairwise"].p)


def test_each_subset_has_its_own_features_and_correction():
    values = np.array([range(9), *areas(19, 9)])
    probability = np.array([0.95, 0.95, *[0.05] * 18])
    reason = ["", "blank", "probability;blank", *["probability"] * 17]
    label = ["Good", "Good", "", "Good", *[None] * 16]
    features = feature_rows(20, probability=probability, reason=reason, label=label)
    tables, _ = statistics(values, sheet(A=3, B=3, C=3), features)
    found = tables["multivariate"].set_index("subset")
    assert list(found.index[[0, 1, -2, -1]]) == [
        "kept",
        "probability>=0",
        "probability>=0.9",
        "good",
    ]
    assert list(found.features) == [1, 18, 18, 1, 1, 1, 2]
    assert list(found.significant[:6]) == [1, 0, 0, 1, 1, 1]
    assert list(tables["univariate"].feature) == ["F0"]


def test_a_compound_counts_once_by_its_main_or_strongest_ion():
    values = areas(6, 6) * [[1], [100], [1], [1], [100], [1]]
    features = feature_rows(
        6,
        compound=["C1", "C1", "C2", "C2", "C2", ""],
        main_ion=[True, False, True, False, False, False],
        reason=["", "", "blank", "", "", ""],
    )
    tables, _ = statistics(values, sheet(A=3, B=3), features, one_ion_per_compound=True)
    assert list(tables["univariate"].feature) == ["F0", "F4", "F5"]
    with pytest.raises(InputError, match="one_ion_per_compound"):
        statistics(values, sheet(A=3, B=3), one_ion_per_compound=True)


@pytest.mark.parametrize("features", [0, 1, 4])
@pytest.mark.parametrize("design", [{"qc": 2}, {"A": 1}, {"A": 3}, {"A": 2, "B": 2}])
def test_small_studies_give_whole_tables(features, design):
    samples = sheet(**design)
    tables, _ = statistics(areas(features, len(samples)), samples)
    assert len(tables["univariate"]) == tables["multivariate"].features[0] == features
    assert list(tables["ordination"]) == ["subset", "sample", "nmds1", "nmds2"]
    assert len(tables["ordination"]) == (len(samples) if features and len(samples) > 2 else 0)


def test_strata_that_are_the_groups_give_no_p_value():
    tables, said = statistics(areas(5, 8), sheet(A=4) + sheet(B=4, batch="2"), strata="batch")
    assert "within it test nothing" in said
    assert np.isnan(tables["multivariate"].p[0])
    assert tables["multivariate"].r2[0] > 0


def test_impossible_settings_are_refused_before_any_job():
    samples = [replace(s, extra={"station": s.group or ""}) for s in sheet(A=2, B=2, qc=1)]

    def refusal(given=(), **changes):
        return " ".join(problems(settings_with("stats", **changes), samples, given))

    assert not refusal(group="Station", strata="batch", distance="braycurtis")
    assert "Did you mean 'station'" in refusal(strata="staton")
    assert "z-scores" in refusal({"stats.scaling"}, distance="braycurtis")
    samples[1] = replace(samples[1], extra={"station": ""})
    assert f"empty for {samples[1].name}." in refusal(group="station")


def test_a_missing_value_that_is_taken_for_a_group_is_pointed_out():
    samples = [replace(sample, extra={"site": sample.group}) for sample in sheet(A=3, NA=3)]
    assert "NA is taken as a group" in statistics(areas(5, 6), samples, group="site")[1]
