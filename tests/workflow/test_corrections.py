"""Corrections that were typed in a spreadsheet, through the whole workflow."""

import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from support.clean import OTHER_PEAKS
from support.command import job_times, peaksift, rules_rerun, tables
from support.reviewed import CAFFEINE, FUSED, PAIR, SCALES, SINGLE, feature_at

from peaksift import load_results

OTHER = OTHER_PEAKS[0]
TYPED = f"""Action;m/z;RT;rt_min;rt_max;rt_split;Sample;Note
bounds;200,1;100;85;100,1;;;first half
bounds;200,1;100;85;115;;=B3;
merge;310,2;;135;170;;;
split;420,3;202;;;202,2;;
Reject;{CAFFEINE.mz:.4f};61;;;;;
keep;777,7;100;;;;;no such feature
bounds;{OTHER.mz};{OTHER.apex};0,2;0,6;;;minutes by mistake
""".replace(".", ",")


def again(results, *words, out=None):
    record = results / "provenance.json"
    return peaksift("run", "--config", record, "-o", out or results, "--cores", 1, *words)


@pytest.fixture(scope="module")
def corrected(analysed, tmp_path_factory):
    """The folder, what was printed without and with the setting, and the rules that ran."""
    out = shutil.copytree(analysed, tmp_path_factory.mktemp("typed") / "out", symlinks=True)
    (out / "corrections.csv").write_text(TYPED)
    before = job_times(out)
    unapplied = again(out, "--", "--dry-run")
    printed = again(out, "--set", f"corrections={out / 'corrections.csv'}", "--", "provenance.json")
    return out, unapplied, printed, rules_rerun(out, before)


def test_areas_are_those_of_the_gaussians_within_the_new_bounds(analysed, corrected):
    old, new = load_results(analysed), load_results(corrected[0])
    single, first, second, fused = (feature_at(old.features, p) for p in (SINGLE, *PAIR, FUSED[0]))
    # A scan counts for the half second around it.
    halves = np.where(new.samples.index == "=B3", 1, norm.cdf(100.25, SINGLE.apex, SINGLE.sigma))
    early = sum(peak.area * norm.cdf(202.25, peak.apex, peak.sigma) for peak in FUSED)
    expected = {
        single: SINGLE.area * halves,
        feature_at(old.features, OTHER): 0,
        first: PAIR[0].area + PAIR[1].area,
        f"{fused}a": early,
        f"{fused}b": 2 * FUSED[0].area - early,
    }
    for name, area in expected.items():
        assert new.areas.loc[name].to_numpy() == pytest.approx(area * SCALES, rel=0.004)
    assert {second, fused}.isdisjoint(new.features.index)
    flagged = new.features.index[new.features["flag"].fillna("").str.contains("corrected")]
    caffeine = feature_at(old.features, CAFFEINE)
    assert set(flagged) == {*expected, caffeine}
    assert new.features.loc[caffeine, ["keep", "reason"]].tolist() == [False, "review"]
    others = new.areas.index.difference(expected)
    pd.testing.assert_frame_equal(new.areas.loc[others], old.areas.loc[others])
    peaks = pd.read_parquet(corrected[0] / "peaks.parquet").dropna(subset="feature")
    by_peaks = peaks.pivot(index="feature", columns="sample", values="area")
    assert by_peaks.reindex_like(new.areas).to_numpy() == pytest.approx(new.areas.to_numpy())


def test_the_user_is_told_and_nothing_is_detected_again(corrected):
    out, unapplied, printed, rules = corrected
    assert "holds corrections that are not applied" in unapplied
    assert "holds corrections" not in printed
    assert "row 7 (keep, m/z 777.7000 at 100 s) matches no feature" in printed
    assert "hold no signal in any run" in printed
    assert "correct" in rules and {"detect", "align", "group", "measure"}.isdisjoint(rules)
    assert (out / "corrections.csv").read_text() == TYPED


def test_the_provenance_replays_them_and_dropping_them_restores_all(analysed, corrected, tmp_path):
    names, out = ["features.csv", "areas.csv", "peaks.parquet", "traces.npz"], corrected[0]
    (out / "corrections.csv").write_text(TYPED + "reject;310,2;140;;;;;made after the analysis")
    try:
        printed = again(out, "--until", "features", out=tmp_path)
    finally:
        (out / "corrections.csv").write_text(TYPED)
    assert "The corrections are those in provenance.json" in printed
    assert tables(tmp_path, names) == tables(out, names)
    again(out, "--until", "features", "--set", "corrections=null", out=tmp_path)
    assert tables(tmp_path, names) == tables(analysed, names)
