"""What is decided from all runs' traces together: moves, overlaps, zeros and flags."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.clean import OTHER_PEAKS, PEAKS, TEST_PEAK, TIMES, Peak, clean_run, shifted
from support.scored import near, scored

from peaksift.core.notes import StudyWarning
from peaksift.core.samples import Sample
from peaksift.processing.group.consensus import traces
from peaksift.processing.group.consensus.compound import quantile
from peaksift.processing.quantify.zeros import warn_of_zeros

pytestmark = pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")
MZ, HEAVY_MZ, AREA = TEST_PEAK.mz, TEST_PEAK.mz + 1.003355, TEST_PEAK.area  # 7 s at half height


def at(apex, times=1.0, **changed):
    return replace(TEST_PEAK, apex=apex, height=times * TEST_PEAK.height, **changed)


def flickering(run, seed, noise=0.04):
    factors = np.random.default_rng(seed).lognormal(0, noise, len(run.mz))
    return replace(run, intensity=(run.intensity * factors).astype(np.float32))


def study(*own, **options):
    """A run for each list of peaks, which also has the clean run's other peaks."""
    runs = (flickering(clean_run((*peaks, *OTHER_PEAKS)), k) for k, peaks in enumerate(own))
    return scored({f"r{k:02d}": run for k, run in enumerate(runs)}, **options)


def rows(outcome, mz=MZ):
    return sorted(near(outcome, mz), key=outcome.features["rt"].get)


def flags(outcome, row):
    return outcome.features["flag"][row].split(";")


def test_plain_peaks_have_no_flag():
    assert (study(*[[at(100, 1 + k / 3)] for k in range(6)]).features["flag"] == "").all()


@pytest.mark.parametrize(
    "apexes",
    [[100] * 4 + [115] * 4, [100] * 7 + [130], [88, 92, 96, 100, 104, 108, 112, 116], [100, 125]],
    ids=["by batch", "one run", "by order", "two runs"],
)
def test_a_compound_that_moves_is_one_flagged_row_and_so_is_its_faint_isotope(apexes):
    outcome = study(*[[at(apex), at(apex, 0.005, mz=HEAVY_MZ)] for apex in apexes])
    (row,), (heavy,) = rows(outcome), rows(outcome, HEAVY_MZ)
    np.testing.assert_allclose(outcome.areas.loc[row], AREA, rtol=0.05)
    np.testing.assert_allclose(outcome.areas.loc[heavy], 0.005 * AREA, rtol=0.08)
    assert flags(outcome, row) == flags(outcome, heavy) == ["moved"]


def test_isomers_that_drift_together_keep_their_rows():
    outcome = study(*[[at(100 + late), at(120 + late, 0.3)] for late in [0] * 5 + [20] * 3])
    first, second = rows(outcome)
    np.testing.assert_allclose(outcome.areas.loc[first], AREA, rtol=0.05)
    np.testing.assert_allclose(outcome.areas.loc[second], 0.3 * AREA, rtol=0.05)


@pytest.mark.parametrize(
    "other",
    [[at(120, 10)], [at(120, sigma=7)], [at(120), at(120, 0.3, mz=HEAVY_MZ)]],
    ids=["height", "width", "isotope"],
)
def test_peaks_that_never_meet_but_look_unlike_are_two(other):
    outcome = study(*[[at(100), at(100, 0.1, mz=HEAVY_MZ)]] * 3, *[other] * 3)
    first, second = rows(outcome)
    assert (outcome.areas.loc[first][3:] < 0.03 * AREA).all()
    assert (outcome.areas.loc[second][:3] < 0.03 * AREA).all()


def test_isomers_of_different_samples_are_two_if_one_run_holds_both():
    outcome = study(*[[at(100)], [at(115)]] * 4, [at(100, 0.5), at(115, 0.5)])
    first, second = rows(outcome)
    np.testing.assert_allclose(outcome.areas.loc[first] / AREA, [1, 0] * 4 + [0.5], atol=0.03)
    np.testing.assert_allclose(outcome.areas.loc[second] / AREA, [0, 1] * 4 + [0.5], atol=0.03)
    assert "complementary" in flags(outcome, first)


def test_a_given_bandwidth_stops_a_compound_from_being_followed():
    assert len(rows(study(*[[at(100)]] * 3, *[[at(120)]] * 3, group={"bandwidth": 5}))) == 2


@pytest.mark.parametrize(("late", "usual"), [(8, 0.4), (-9, 0.4), (9, 1.0), (14, 0.08)])
def test_overlapping_peaks_share_the_signal_by_their_shapes(late, usual):
    amounts = np.random.default_rng(1).lognormal(0, 0.35, (2, 10)) * [[1], [usual]]
    outcome = study(*[[at(100, a), at(100 + late, b)] for a, b in amounts.T])
    found = rows(outcome)[:: np.sign(late)]
    np.testing.assert_allclose(outcome.areas.loc[found], AREA * amounts, rtol=0.12)
    assert "overlap" in flags(outcome, found[1])
    assert (outcome.features["probability"][found] > 0.5).all()


def test_a_second_peak_in_one_run_takes_nothing_from_the_others():
    tailing = [at(100), at(104, 0.3, sigma=5), at(110, 0.08, sigma=8)]
    whole = sum(peak.area for peak in tailing)
    outcome = study(*[tailing] * 7, [*tailing, at(118, 0.8, sigma=2)])
    first, _ = rows(outcome)
    np.testing.assert_allclose(outcome.areas.loc[first][:7], whole, rtol=0.04)


def test_a_peak_at_the_run_s_end_is_flagged_as_cut_off():
    outcome = study(*[[at(297)]] * 3)
    assert flags(outcome, *rows(outcome)) == ["cut off"]


def test_a_peak_on_a_high_background_is_flagged():
    outcome = study(*[[at(100), at(150, 1.5, sigma=1e4)]] * 4)
    (row,) = outcome.features.query("abs(mz - @MZ) < 0.001 and abs(rt - 100) < 3").index
    np.testing.assert_allclose(outcome.areas.loc[row], AREA, rtol=0.15)
    assert "background" in flags(outcome, row)


def test_signal_beside_a_peak_that_is_no_feature_is_flagged():
    outcome = study(*[[at(100)]] * 4, [at(100), at(118, 3, sigma=0.05)])  # one scan
    (row,) = rows(outcome)
    assert flags(outcome, row) == ["unexplained"]


def test_an_ion_that_disagrees_with_its_isotope_is_flagged():
    outcome = study(*[[at(100, 1 + (k < 2)), at(100, 0.1, mz=HEAVY_MZ)] for k in range(8)])
    assert flags(outcome, *rows(outcome)) == flags(outcome, *rows(outcome, HEAVY_MZ)) == ["isotope"]


def cut_at(run, highest, declared):
    kept = run.mz < highest
    offsets = np.searchsorted(run.scan_of_point[kept], np.arange(len(run.times) + 1))
    run = replace(run, offsets=offsets, mz=run.mz[kept], intensity=run.intensity[kept])
    return replace(run, mz_low=70.0, mz_high=highest) if declared else run


@pytest.mark.parametrize("method", ["consensus", "density"])
@pytest.mark.parametrize("declared", [True, False])
def test_masses_that_a_run_never_scanned_are_empty(declared, method):
    runs = {name: clean_run(noise=20, seed=seed) for seed, name in enumerate("abc")}
    runs["c"] = cut_at(runs["c"], 600.0, declared)
    outcome = scored(runs, group={"method": method})
    above = outcome.features["mz"] > 600
    assert above.sum() > 5 and outcome.areas["c"][above].isna().all()
    assert (outcome.areas["c"][~above] > 0).all()


def test_a_sparse_run_that_declares_no_range_has_zeros():
    light = [peak for peak in PEAKS if peak.mz < 600]
    outcome = scored({"a": clean_run(), "b": clean_run(), "c": clean_run(light)})
    assert (outcome.areas["c"][outcome.features["mz"] > 600] == 0).all()


def test_blanks_that_cannot_be_aligned_still_show_their_contaminants():
    runs = {f"s{k}": clean_run(shifted(PEAKS, 2 * k)) for k in range(6)}
    runs |= {f"z{k}": clean_run(shifted(PEAKS[:2], 2 * k)) for k in (6, 7)}
    outcome = scored(runs, {"z6": "blank", "z7": "blank"})
    np.testing.assert_allclose(outcome.areas.loc[rows(outcome)], AREA, rtol=0.03)


def test_the_size_of_the_blocks_of_traces_changes_nothing(monkeypatch):
    peaks = [
        [at(100 + 4 * k), at(109 + 4 * k, 0.5), at(100 + 4 * k, 0.1, mz=HEAVY_MZ)]
        for k in (0, 1, 2)
    ]
    whole = study(*peaks)
    monkeypatch.setattr(traces, "CELLS_A_BLOCK", 0)
    monkeypatch.setattr(traces, "FEWEST_CELLS", 150)
    in_blocks = study(*peaks)
    assert whole.areas.equals(in_blocks.areas) and whole.features.equals(in_blocks.features)


@pytest.mark.parametrize("parts", [2, 3, 50])
def test_the_number_of_cores_changes_nothing(parts):
    """The faint 13C ion is found only by following its lighter one, in the same part."""
    peaks = [
        [at(apex), at(apex + 9, 0.5), at(apex, 0.005, mz=HEAVY_MZ), at(apex, mz=MZ + 0.5)]
        for apex in (100, 100, 115, 115)
    ]
    whole = study(*peaks)
    in_parts = study(*peaks, in_parts=lambda work: [work(part, parts) for part in range(parts)])
    assert whole.areas.equals(in_parts.areas) and whole.features.equals(in_parts.features)
    assert whole.peaks.equals(in_parts.peaks)


@given(st.lists(st.floats(-9, 9) | st.just(np.nan), min_size=1), st.sampled_from([0.3, 0.5, 0.75]))
def test_the_compiled_quantile_is_numpy_s(values, share):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # all are NaN
        expected = np.nanquantile(values, share)
    assert quantile(np.array(values), share) == pytest.approx(expected, nan_ok=True, abs=1e-12)


MANY = [Peak(round(120.05 + 11.7131 * (i * 23 % 60), 4), 20 + 4.3 * i, 1e6) for i in range(60)]
LOSSES = {
    r"\+60 ppm off in m/z": [
        replace(p, mz=p.mz * (1 + 60e-6)) if i % 3 == 0 else p for i, p in enumerate(MANY)
    ],
    r"\+90 s off in time": [
        replace(p, apex=p.apex + 90) if i % 3 == 0 and i < 42 else p for i, p in enumerate(MANY)
    ],
    "spray may have failed": [p for p in MANY if not 100 < p.apex < 180],
    "may not have been scanned": [p for p in MANY if p.mz < 600],
    "weaker injection": [p for i, p in enumerate(MANY) if i % 3],
}


def zeros_warned(second_batch, batches="111222"):
    runs = {f"r{k}": clean_run(MANY if k < 3 else second_batch, TIMES) for k in range(len(batches))}
    outcome = scored(runs, calibrate={"method": "none"})
    samples = [Sample(name, batch=batch) for name, batch in zip(runs, batches, strict=True)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", StudyWarning)
        warn_of_zeros(outcome.summary.areas, outcome.grouping.boxes, samples)
    return "\n".join(str(one.message) for one in caught)


@pytest.mark.parametrize("cause", LOSSES)
def test_many_zeros_in_a_batch_are_a_warning_with_their_cause(cause):
    assert re.search(
        rf"0 in every run of batch '2' \(r3, r4, r5\).*{cause}", zeros_warned(LOSSES[cause])
    )


def test_so_are_those_of_a_single_run_but_not_those_of_a_sound_study():
    assert "are 0 in r3. " in zeros_warned(LOSSES["spray may have failed"], "1111")
    assert zeros_warned(MANY[2:]) == ""
