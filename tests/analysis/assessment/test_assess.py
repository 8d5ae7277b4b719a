import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import f_oneway, spearmanr
from support.analysis import assessed, feature_rows

from peaksift.analysis.assessment.stability import batch_steps
from peaksift.analysis.assessment.verdict import rerun_command, verdict_text
from peaksift.core.features import Areas
from peaksift.core.samples import Sample

# Two batches of a blank, five QCs and eight samples, with the groups in turn.
KINDS = np.array((["blank"] + ["qc", "sample", "sample"] * 4 + ["qc"]) * 2)
BATCH, PLACE = np.repeat([0, 1], 14), np.tile(np.arange(14), 2)
STUDIED, QCS = np.flatnonzero(KINDS == "sample"), np.flatnonzero(KINDS == "qc")
GROUP = dict(zip(STUDIED, "AB" * 8, strict=True))
SAMPLES = [
    Sample(f"r{i:02}", type=kind, group=GROUP.get(i), batch=str(BATCH[i]), order=i)
    for i, kind in enumerate(KINDS)
]


def areas(noise=0.05, seed=0):
    rng = np.random.default_rng(seed)
    values = rng.lognormal(13, 1.5, (300, 1)) * rng.lognormal(0, noise, (300, len(KINDS)))
    values[:, STUDIED] *= rng.lognormal(0, 0.3, (300, len(STUDIED)))
    return values * (KINDS != "blank")


def statuses(result):
    table = result.tables["injections"]
    return dict(table.loc[table.status != "", ["sample", "status"]].to_numpy())


@pytest.mark.parametrize("seed", range(5))
def test_a_sound_study_gets_no_warning_and_no_advice(seed):
    result, said = assessed(areas(seed=seed), SAMPLES)
    verdict = result.facts["verdict"]
    assert (verdict["level"], verdict["next"], verdict["set"], said) == ("sound", [], [], "")
    assert result.facts["qc_rsd"] == pytest.approx(0.05, rel=0.1)


@pytest.mark.parametrize(
    ("shape", "words", "absent"),
    [(BATCH, "step between batches", "drift"), (PLACE / 13, "drift over the", "step")],
)
@pytest.mark.parametrize("shared", [True, False])
def test_drift_and_steps_are_told_apart_and_the_advice_mends_them(shape, words, absent, shared):
    sign = 1 if shared else np.resize([1, -1], (300, 1))
    values = areas() * 1.6 ** (sign * shape)
    result, said = assessed(values, SAMPLES)
    assert result.facts["verdict"]["level"] == "problem"
    assert words in said and f"a {absent}" not in said
    (change,) = result.facts["verdict"]["set"]
    assert shared or change == "normalize.method=qc-drift"
    mended, said = assessed(values, SAMPLES, method=change.split("=")[1])
    assert (mended.facts["verdict"]["level"], said) == ("sound", "")
    promised = result.tables["normalizations"].query("best").qc_rsd.item()
    assert mended.facts["qc_rsd"] == promised


def test_steps_are_those_of_an_analysis_of_variance():
    signal = np.log(areas(noise=0.2)[:, QCS]) + 0.3 * BATCH[QCS]
    p = f_oneway(signal[:, :5], signal[:, 5:], axis=1).pvalue
    size = np.abs(signal[:, :5].mean(axis=1) - signal[:, 5:].mean(axis=1))
    found = batch_steps(signal, list(range(10)), [SAMPLES[i] for i in QCS])
    assert found.share == np.mean((p < 0.05) & (size > np.log(1.2)))


def test_a_standard_that_is_only_noise_gains_nothing_in_left_out_qcs():
    noise = np.random.default_rng(1).lognormal(0, 0.03, (30, len(KINDS)))
    standards = Areas(tuple(map(str, range(30))), (), noise, noise > 0)
    trials = assessed(areas(), SAMPLES, standards)[0].tables["normalizations"]
    rsd = trials.set_index("normalization").qc_rsd
    assert rsd["bmis"] > rsd["none"] and trials.query("best").normalization.item() == "none"


def test_a_standard_or_the_volume_that_explains_the_qcs_is_recommended():
    swing = np.random.default_rng(2).lognormal(0, 0.3, (3, len(KINDS)))
    standards = Areas(("x", "y", "z"), (), swing, swing > 0)
    result, _ = assessed(areas() * np.tile(swing, (100, 1)), SAMPLES, standards)
    assert result.facts["verdict"]["set"] == ["normalize.method=bmis"]
    samples = [replace(s, volume=v) for s, v in zip(SAMPLES, swing[0], strict=True)]
    trials = assessed(areas() * swing[0], samples)[0].tables["normalizations"]
    assert trials.set_index("normalization").qc_rsd["divide by volume"] < 0.06


def test_poor_precision_is_a_warning():
    result, said = assessed(areas(noise=0.4), SAMPLES)
    assert "Precision is poor" in said
    assert "rsd" in " ".join(result.facts["verdict"]["next"])


def test_failed_injections_are_told_from_dilute_samples_and_from_a_group_that_differs():
    values = areas()
    values[:, STUDIED[::2]] *= 5
    values[:, 3] *= 0.25
    values[:, 5] *= 0.02
    values[:, 7] *= 0.3  # a QC, which cannot be dilute
    values[:, 9] = 0
    values[:, 12] = values[::-1, 12]
    values[:, 17] = np.nan
    result, said = assessed(values, SAMPLES)
    failed = dict.fromkeys(["r05", "r07", "r09", "r17"], "failed")
    assert statuses(result) == failed | {"r03": "dilute", "r12": "unusual"}
    assert all(name in said for name in failed) and "r03" not in said
    assert result.facts["qc_rsd"] < 0.06
    typical = np.nanmedian(values[:, KINDS != "blank"], axis=1)
    expected = spearmanr(values[:, 12], typical).statistic
    assert result.tables["injections"].correlation[12] == pytest.approx(expected)


def test_urines_are_dilute_and_the_column_that_says_so_is_named():
    strength = np.ones(len(KINDS))
    strength[STUDIED] = np.geomspace(0.1, 2, 16)[np.random.default_rng(3).permutation(16)]
    samples = [
        replace(s, extra={"osmolality": f"{900 * strength[i]:.0f}"}) for i, s in enumerate(SAMPLES)
    ]
    result, said = assessed(areas() * strength, samples)
    assert not said and "'osmolality'" in result.facts["verdict"]["next"][0]
    assert not assessed(areas() * strength, samples, method="pqn")[0].facts["verdict"]["next"]


def test_a_whole_group_with_little_signal_has_not_failed():
    values = areas()
    values[:, STUDIED[:4]] *= 0.005
    samples = [replace(s, group="medium") if i in STUDIED[:4] else s for i, s in enumerate(SAMPLES)]
    assert not statuses(assessed(values, samples)[0])


def test_without_qcs_nothing_is_claimed_but_a_step_shows_in_the_samples():
    samples = [SAMPLES[i] for i in STUDIED]
    assert assessed(areas()[:, STUDIED], samples)[0].facts["verdict"]["level"] == "unchecked"
    result, said = assessed((areas() * 2**BATCH)[:, STUDIED], samples)
    assert "The samples show a step between batches" in said
    assert "stats.covariates=[batch]" in result.facts["verdict"]["next"][0]


def test_groups_that_are_batches_spoil_the_verdict():
    samples = [replace(s, group=s.group and s.batch) for s in SAMPLES]
    verdict = assessed(areas(), samples)[0].facts["verdict"]
    assert verdict["level"] == "problem" and "confounded with batch" in verdict["findings"][0]


def test_each_polarity_is_judged_by_itself():
    samples = [replace(s, file=Path("p"), negative_file=Path("n")) for s in SAMPLES]
    values, features = areas(), feature_rows(300, polarity=["positive"] * 200 + ["negative"] * 100)
    values[200:, 2] *= 0.01
    _, said = assessed(values, samples, features=features)
    assert said.startswith("Negative mode: These injections seem to have failed: r02")


@pytest.mark.parametrize("count", [0, 1, 3])
@pytest.mark.parametrize("fill", [0, np.nan, 5])
def test_tables_with_nothing_to_judge_give_a_verdict(count, fill):
    for samples in SAMPLES, SAMPLES[:1], SAMPLES[1:2], SAMPLES[:3]:
        result, _ = assessed(np.full((count, len(samples)), fill), samples)
        assert result.facts["verdict"]["findings"]


def test_the_text_counts_other_warnings_and_the_command_is_quoted():
    record = {"findings": ["It drifts."], "set": ["normalize.method=[qc-drift,pqn]"]}
    said = [{"level": "warning", "message": text} for text in ("It drifts.", "A run is short.")]
    assert verdict_text(record, said[:1]) == "It drifts."
    assert "the warning on other matters" in verdict_text(record, said)
    words = shlex.split(rerun_command(record, "my results"))
    assert words[3:] == ["my results/provenance.json", "-o", "my results", "--set", *record["set"]]
