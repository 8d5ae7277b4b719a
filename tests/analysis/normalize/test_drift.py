from dataclasses import replace

import numpy as np
import pytest
from support.analysis import normalized, settings_with, sheet

from peaksift.analysis.normalize.preflight import problems
from peaksift.core.errors import InputError
from peaksift.core.samples import Sample

# Group B is injected late in each batch, and mostly in the second, so drift mimics an effect.
PLACE, BATCH = np.tile(np.arange(29), 2), np.repeat([0, 1], 29)
QC = PLACE % 4 == 0
B = ~QC & (np.where(BATCH, 8, 20) < PLACE)
SAMPLES = [
    Sample(f"s{i:02}", type="qc" if QC[i] else "sample", batch=str(BATCH[i]), order=i + 1.0)
    for i in range(58)
]
NOISE = 0.05


def simulate(drift):
    rng = np.random.default_rng(0)
    effect = rng.choice([-1, 0, 0, 1], (400, 1)) * np.log(2)
    true = rng.uniform(10, 15, (400, 1)) + effect * np.where(QC, 0.5, B)
    t = PLACE / 28
    slope, bend, offset = rng.normal([[[-0.5]], [[0]], [[0.4]]], 0.25, (3, 400, 2))[:, :, BATCH]
    shift = slope * t + bend * np.sin(np.pi * t) + offset * BATCH
    return np.exp(true + drift * shift + rng.normal(0, NOISE, true.shape)), effect[:, 0]


def effect_errors(values, effect):
    return np.log(values[:, B]).mean(axis=1) - np.log(values[:, ~B & ~QC]).mean(axis=1) - effect


def test_true_group_differences_come_back():
    values, effect = simulate(drift=1)
    result, _ = normalized(values, SAMPLES, method="qc-drift")
    before, after = effect_errors(values, effect), effect_errors(result.values, effect)
    assert before.std() > 0.1
    assert after.std() < 0.035
    assert abs(np.polyfit(effect, after, 1)).max() < 0.015
    gain = result.facts["drift"]
    assert gain["rsd_before"] > 0.2
    assert NOISE < gain["rsd_after"] < 2 * NOISE
    assert gain["batch_r2_after"] < 0.1 * gain["batch_r2_before"]


def test_without_drift_noise_is_not_fitted_and_no_gain_is_claimed():
    values, _ = simulate(drift=0)
    result, said = normalized(values, SAMPLES, method="qc-drift")
    assert np.log(result.values / values).std() < 0.35 * NOISE
    assert result.facts["drift"]["rsd_after"] >= result.facts["drift"]["rsd_before"]
    assert "median RSD from" in said


@pytest.mark.parametrize("factor", [0, 0.02])
def test_a_failed_qc_is_named_and_bends_nothing(factor):
    values, effect = simulate(drift=1)
    values[:, 12] *= factor
    result, said = normalized(values, SAMPLES, method="qc-drift")
    assert "around them: s12." in said
    assert effect_errors(result.values, effect).std() < 0.035


def test_gaps_stay_gaps_and_the_order_of_the_sheet_changes_nothing():
    values, _ = simulate(drift=1)
    chance = np.random.default_rng(1).random(values.shape)
    values[chance < 0.1], values[chance > 0.95], values[0, QC] = 0, np.nan, 0
    forward, _ = normalized(values, SAMPLES, method="qc-drift")
    backward, _ = normalized(values[:, ::-1], SAMPLES[::-1], method="qc-drift")
    np.testing.assert_equal(np.sign(forward.values), np.sign(values))
    np.testing.assert_allclose(forward.values, backward.values[:, ::-1], rtol=1e-13)


def test_one_qc_a_batch_corrects_the_offsets():
    samples = [replace(s, order=1.0) for batch in "123" for s in sheet(A=1, qc=1, batch=batch)]
    result, said = normalized([[1, 2, 2, 4, 4, 8]], samples, method="qc-drift")
    assert list(result.values[0]) == pytest.approx([2, 4] * 3)
    assert "could not be measured" in said


def test_what_the_sheet_lacks_is_refused_by_name():
    settings = settings_with("normalize", method=["qc-drift"])
    assert not problems(settings, SAMPLES, ())
    assert "'qc-drift' needs at least 3 pooled QCs" in problems(settings, sheet(A=3), ())[0]
    assert "have none: 2" in problems(settings, sheet(qc=3) + sheet(A=2, batch="2"), ())[0]
    with pytest.raises(InputError, match="injection order"):
        normalized(np.ones((1, 4)), sheet(A=1, qc=3), method="qc-drift")


@pytest.mark.parametrize("factor", [0.001, 0.1, 0.5, 3])
@pytest.mark.parametrize(
    ("qcs", "stray"), [(6, [0]), (6, [2]), (6, [5]), (6, [2, 3]), (4, [3]), (3, [1]), (2, [0])]
)
def test_stray_qc_values_make_no_batch_effect(qcs, stray, factor):
    kinds = (["qc", "sample", "sample"] * qcs)[:-2] * 2
    half = len(kinds) // 2
    samples = [
        Sample(f"s{i:02}", type=kind, batch=str(i // half), order=i) for i, kind in enumerate(kinds)
    ]
    values = np.random.default_rng(3).lognormal(14, 0.03, (200, len(kinds)))
    values[:20, 3 * np.array(stray)] *= factor
    result, said = normalized(values, samples, method="qc-drift")
    change = np.log(result.values / values)[:20, np.array(kinds) == "sample"]
    assert np.ptp(change, axis=1).max() < 0.12
    assert list(result.tables["drift"].stray_qcs[:20]) == [len(stray)] * 20
    assert result.tables["drift"].stray_qcs[20:].sum() <= 2
    assert "ignored a QC value" in said


def test_a_steep_drift_or_a_lasting_step_of_one_feature_is_not_stray():
    values, _ = simulate(drift=0)
    values[0] *= np.exp(-2.5 * PLACE / 28)
    values[1] *= np.where(PLACE > 14, 3, 1)
    result, _ = normalized(values, SAMPLES, method="qc-drift")
    assert list(result.tables["drift"].stray_qcs[:2]) == [0, 0]
