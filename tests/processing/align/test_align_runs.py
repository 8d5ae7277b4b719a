import warnings
from dataclasses import replace

import numpy as np
import pytest
from support.clean import PEAKS, TIMES, Peak, clean_run, shifted

from peaksift.core.errors import InputError
from peaksift.core.notes import StudyNote, StudyWarning
from peaksift.core.peaks import Peaks
from peaksift.processing.align.methods import align_runs
from peaksift.processing.align.runs import StudyRun

pytestmark = pytest.mark.filterwarnings("error")
both_aligners = pytest.mark.parametrize("method", ["landmarks", "obiwarp"])


def picked(mz, rt, height, width, spread=0.0):
    none = np.full(len(mz), np.nan)
    box = (mz, mz - spread / 2, mz + spread / 2, rt, rt - width / 2, rt + width / 2)
    return Peaks(*box, height * width, height, none, none, none, none)


def injection(name, peaks=PEAKS, times=TIMES, blank=False, jitter=0.0, **options):
    run = clean_run(peaks, times, **options)
    seen = [(p.mz, p.apex, p.height, 5 * p.sigma) for p in peaks if p.apex <= times[-1]]
    mz, rt, height, width = np.reshape(seen, (-1, 4)).T
    rt = rt + np.random.default_rng(options.get("seed", 0)).normal(0, jitter, len(rt))
    rt = times[np.abs(times - rt[:, None]).argmin(axis=1)]
    found = picked(mz, rt, height, width)
    return StudyRun.of(name, f"{name}.mzML", blank, lambda: run, lambda: found)


def shifts(aligned, run):
    warp = aligned.alignment.warp(run)
    return warp.aligned - warp.raw


def strangers(count, seed=0):
    random = np.random.default_rng(seed)
    return [Peak(*random.uniform([100, 20, 1e5], [900, 280, 1e7])) for _ in range(count)]


@both_aligners
def test_runs_without_drift_are_left_alone(method):
    random = np.random.default_rng(1)
    runs = [
        injection(
            f"s{seed}",
            [replace(peak, height=peak.height * 10 ** random.uniform()) for peak in PEAKS],
            jitter=0.3,
            seed=seed,
        )
        for seed in range(6)
    ]
    alignment = align_runs(runs, method).alignment
    assert np.abs(alignment.aligned - alignment.raw).max() <= 0.5


@both_aligners
@pytest.mark.parametrize("name", ["a", "z"])
def test_a_shifted_run_moves_and_a_rich_blank_is_not_the_reference(method, name):
    runs = [injection("0", strangers(90), blank=True), injection(name, shifted(PEAKS, 8))]
    with pytest.warns(StudyWarning, match=r"0 \(0.mzML\) was not aligned") as caught:
        aligned = align_runs([*runs, injection("m"), injection("n")], method)
    assert [warning.category for warning in caught] == [StudyWarning]
    assert aligned.facts["reference"] != "0"
    assert aligned.facts["not_aligned"] == ["0"]
    for run, expected in enumerate([0, -8, 0, 0]):
        assert shifts(aligned, run) == pytest.approx(expected, abs=0.25)


@both_aligners
@pytest.mark.parametrize(("peaks", "noise"), [(0, 0), (0, 50), (2, 0)])
def test_an_empty_blank_is_named_and_changes_nothing(method, peaks, noise):
    runs = [injection(f"s{i}", shifted(PEAKS, 3 * i)) for i in range(3)]
    blank = injection("water", strangers(peaks), blank=True, noise=noise)
    with pytest.warns(StudyNote, match="water.*not aligned"):
        aligned = align_runs([*runs, blank], method)
    assert shifts(aligned, 3) == pytest.approx(0, abs=0.1)
    assert aligned.alignment.uncertainty_seconds[3] > 3
    assert not aligned.alignment.uncertainty_seconds[:3].any()
    without = align_runs(runs, method).alignment.aligned
    np.testing.assert_array_equal(aligned.alignment.aligned[: len(without)], without)


def sequence(drifts, blanks, content=(), numbered=True, batches=None):
    """Injections that are `drifts` seconds late. Those at `blanks` hold only `content`."""
    return [
        replace(
            injection(f"r{k}", shifted(content if k in blanks else PEAKS, late), blank=k in blanks),
            order=k if numbered else None,
            batch=batches[k] if batches else "1",
        )
        for k, late in enumerate(drifts)
    ]


def misplacements(runs, drifts, **options):
    """How far each run's peaks end up from the first run's, and the runs' uncertainties."""
    with pytest.warns(StudyNote, match="not aligned"):
        alignment = align_runs(runs, "landmarks", **options).alignment
    times = [
        alignment.warp(k).to_aligned(np.array([150.0 + late])) for k, late in enumerate(drifts)
    ]
    return np.abs(np.ravel(times) - times[0]), alignment.uncertainty_seconds


def test_an_empty_blank_takes_the_drift_of_the_injections_beside_it():
    drifts = [0, 3, 6, 9, 12, 15, 18, 21, 24]
    misses, uncertainty = misplacements(sequence(drifts, {1, 7, 8}), drifts)
    assert misses[1] < 0.5
    assert misses[7:] == pytest.approx([3, 6], abs=0.5)
    assert (uncertainty[7:] > misses[7:]).all() and uncertainty[8] > uncertainty[7]


@pytest.mark.parametrize("numbered", [True, False])
def test_a_blank_takes_the_drift_of_its_own_batch(numbered):
    drifts = [0, 0, 0, 0, 20, 20, 20]
    runs = sequence(drifts, {4}, numbered=numbered, batches="1111222")
    misses, uncertainty = misplacements(runs, drifts)
    assert misses.max() < 0.5 and uncertainty[4] < 5


@pytest.mark.parametrize("numbered", [True, False])
@pytest.mark.parametrize("step", [2, -5])
def test_four_contaminants_place_the_last_blanks_of_a_drifting_sequence(step, numbered):
    drifts = [step * (k - 5) for k in range(10)]
    runs = sequence(drifts, {8, 9}, PEAKS[5:25:5], numbered)
    assert misplacements(runs, drifts)[0].max() <= 0.5


@pytest.mark.parametrize("lates", [[4], [4, 4, -40, 25, 60, -70]])
def test_one_peak_or_a_few_of_many_ripples_do_not_move_a_blank(lates):
    peaks = [replace(peak, apex=peak.apex + by) for peak, by in zip(PEAKS[9:], lates, strict=False)]
    runs = sequence([0, 0, 0, 0], {3}, peaks)
    assert misplacements(runs, [0, 0, 0, 0])[0].max() < 0.5


def test_under_the_papers_methods_a_blank_keeps_its_own_times():
    drifts = [0, 3, 6, 9]
    misses, uncertainty = misplacements(sequence(drifts, {3}), drifts, borrow=False)
    assert misses[3] == pytest.approx(6, abs=0.5) and not uncertainty.any()


@both_aligners
def test_a_short_run_is_named_and_not_stretched(method):
    short = injection("a", shifted(PEAKS, 4), TIMES[:221])
    with pytest.warns(StudyWarning, match=r"a\.mzML.* 110 s.* 300 s") as caught:
        aligned = align_runs([short, injection("b"), injection("c")], method)
    assert len(caught) == 1
    assert shifts(aligned, 0) == pytest.approx(-4, abs=0.5)
    assert not shifts(aligned, 1).any()


@both_aligners
def test_uneven_scans_are_aligned_over_the_whole_run(method):
    times = np.cumsum(np.random.default_rng(0).uniform(0.3, 2, 260))
    runs = [injection("a"), injection("b"), injection("dda", shifted(PEAKS, 6), times)]
    assert shifts(align_runs(runs, method), 2) == pytest.approx(-6, abs=1)


@both_aligners
def test_a_curved_drift_is_recovered_to_within_two_scans(method):
    def drift(times):
        return 12 * np.sin(times / 70) + 0.02 * times

    peaks = [replace(peak, sigma=2.0) for peak in strangers(150)]
    drifted = [replace(peak, apex=peak.apex + drift(peak.apex)) for peak in peaks]
    runs = [
        injection(name, content, noise=30, ppm=2, jitter=0.3, seed=seed)
        for seed, (name, content) in enumerate({"a": peaks, "b": peaks, "c": drifted}.items())
    ]
    times = np.linspace(25, 275, 200)
    warp = align_runs(runs, method).alignment.warp(2)
    assert warp.to_aligned(times + drift(times)) == pytest.approx(times, abs=1.0)


def test_the_order_of_the_runs_does_not_matter():
    runs = [injection(f"s{i}", shifted(PEAKS[i:], 2 * i), jitter=0.4, seed=i) for i in range(4)]
    forward, backward = align_runs(runs, "landmarks"), align_runs(runs[::-1], "landmarks")
    for run in range(4):
        np.testing.assert_array_equal(shifts(forward, run), shifts(backward, 3 - run))


def test_none_keeps_every_time():
    aligned = align_runs([injection("a"), injection("b", shifted(PEAKS, 8))], "none")
    np.testing.assert_array_equal(aligned.alignment.aligned, np.tile(TIMES, 2))


def test_one_run_or_only_blanks_skip_alignment():
    with pytest.warns(StudyWarning, match="one run"):
        align_runs([injection("a")], "landmarks")
    with pytest.warns(StudyWarning, match="every run is a blank"):
        align_runs([injection(name, blank=True) for name in "ab"], "landmarks")


@both_aligners
def test_runs_without_any_signal_keep_their_times(method):
    with pytest.warns(StudyWarning, match="not aligned"):
        aligned = align_runs([injection("a", ()), injection("b", ())], method)
    assert not shifts(aligned, 1).any()


@pytest.mark.parametrize("method", ["landmarks", "none"])
def test_mixed_polarity_is_refused(method):
    runs = [injection("a"), injection("b", polarity="negative"), injection("c", polarity="unknown")]
    with pytest.raises(InputError, match=r"Positive: a \(a.mzML\)\. Negative: b \(b.mzML\)"):
        align_runs(runs, method)


# m/z error in ppm and in m/z, offset of the calibration in ppm, and whether masses are nominal
INSTRUMENTS = {"orbitrap": (0.7, 0, 2, False), "tof": (5, 0, 15, False), "unit": (0, 0.06, 0, True)}


def peak_lists(instrument, width, count, drifts, seed, shared=0.7):
    """Runs of 1,200 s with isomers, missing and private peaks, and errors in every value."""
    random = np.random.default_rng(seed)
    ppm, absolute, offset, nominal = INSTRUMENTS[instrument]
    masses = random.uniform(100, 700, count // 2)
    masses = np.round(masses) + 0.1 if nominal else masses
    ions = random.choice(masses, count), random.uniform(60, 1140, count)
    heights = 10 ** random.uniform(4, 7, count)
    times = np.arange(0, 1200, width / 12)
    runs = []
    for number, drift in enumerate(drifts):
        mz, rt = ions
        rt = np.where(random.random(count) < shared, rt, random.uniform(60, 1140, count))
        rt = rt + drift(rt) + random.normal(0, width / 20, count)
        error = mz * ppm * 1e-6 + absolute
        mz = mz * (1 + offset * 1e-6 * (number % 2)) + random.normal(0, error)
        found = picked(mz, rt, heights * random.lognormal(0, 0.7, count), width, 4 * error)
        runs.append(StudyRun(str(number), "", False, times, "positive", None, lambda p=found: p))
    return runs


@pytest.mark.parametrize("instrument", INSTRUMENTS)
@pytest.mark.parametrize(("width", "size"), [(2, 15), (15, 60), (80, 160)])
@pytest.mark.parametrize("count", [300, 4000])
def test_landmarks_recover_drifts_of_several_peak_widths(instrument, width, size, count):
    def drift(times):
        return size * (0.3 * np.sin(times / 170) - 0.7 * times / 1200)

    runs = peak_lists(instrument, width, count, [np.zeros_like, drift, np.zeros_like], seed=count)
    times = np.linspace(100, 1100, 200)
    warp = align_runs(runs, "landmarks").alignment.warp(1)
    assert warp.to_aligned(times + drift(times)) == pytest.approx(times, abs=2 * width / 12)


@pytest.mark.parametrize("instrument", INSTRUMENTS)
@pytest.mark.parametrize("count", [30, 300, 4000])
def test_landmarks_refuse_the_same_masses_at_unrelated_times(instrument, count):
    runs = peak_lists(instrument, 15, count, [np.zeros_like] * 5, seed=count, shared=0)
    with warnings.catch_warnings(action="ignore"):
        assert len(align_runs(runs, "landmarks").facts["not_aligned"]) == 4
