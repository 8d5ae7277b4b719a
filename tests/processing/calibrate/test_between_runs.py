from dataclasses import replace

import numpy as np
import pytest
from support.clean import Peak, clean_run
from support.mass_errors import IONS, calibrated, detected, misread, true_run, worst_ppm

from benchmarks.in_memory import process
from peaksift.core.calibration import MassCorrection
from peaksift.core.samples import Sample
from peaksift.io.raw.load import load_run

ERRORS = {
    "18 ppm low": lambda t, mz, y: -18,
    "10 ppm low": lambda t, mz, y: -10,
    "100 ppm high": lambda t, mz, y: 100,
    "growing with m/z": lambda t, mz, y: mz / 10 - 20,
    "6 mDa low": lambda t, mz, y: -6000 / mz,
    "a TOF's clock offset": lambda t, mz, y: 500 / np.sqrt(mz),
    "drifting": lambda t, mz, y: 60 * t / 300,
    "swinging": lambda t, mz, y: 12 * np.sin(t / 25),
    "8 ppm jump": lambda t, mz, y: 8 * (t >= 200),
    "jump and back": lambda t, mz, y: -70 * ((t >= 90) & (t < 170)),
    "scan load": lambda t, mz, y: 20 * np.exp(-0.5 * ((t - 150) / 3) ** 2),
    "all at once": lambda t, mz, y: 30 + mz / 30 + t / 30 + 15 * (t > 140),
}


def two_batches(error, ions=IONS, ppm=0.7):
    runs = [true_run(seed, ions, ppm) for seed in range(4)]
    return runs[:2] + [misread(run, ERRORS[error]) for run in runs[2:]]


@pytest.mark.parametrize("error", ERRORS)
def test_a_batch_is_brought_back_to_the_masses_of_the_first(error):
    study = calibrated(two_batches(error))
    assert max(map(worst_ppm, study.peaks)) < 1.5
    assert "s2 (" in study.notes and "s0 (" not in study.notes


@pytest.mark.parametrize("error", ["100 ppm high", "growing with m/z", "jump and back"])
def test_so_is_that_of_a_tof(error):
    assert max(map(worst_ppm, calibrated(two_batches(error, ppm=4)).peaks)) < 6


@pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyNote")
@pytest.mark.parametrize("error", ["18 ppm low", "10 ppm low", "8 ppm jump", "all at once"])
def test_each_ion_is_one_row_with_whole_areas(error):
    outcome = process({f"s{k}": run for k, run in enumerate(two_batches(error))})
    for ion in IONS:
        rows = np.abs(outcome.features["mz"] / ion.mz - 1) < 150e-6
        assert outcome.areas[rows].to_numpy() == pytest.approx(np.full((1, 4), ion.area), rel=0.05)


@pytest.mark.parametrize("error", ["18 ppm low", "swinging", "jump and back"])
def test_resolved_ions_stay_apart_even_if_the_error_is_their_distance(error):
    twins = [replace(ion, mz=ion.mz * (1 + 18e-6), height=ion.height / 3) for ion in IONS[50::3]]
    ions = (*IONS, *twins)
    for peaks in calibrated(two_batches(error, ions)).peaks:
        assert worst_ppm(peaks, ions, ppm=5) < 1.5


def test_sound_runs_are_left_alone():
    study = calibrated([true_run(seed) for seed in range(4)])
    assert all(correction.is_none for correction in study.corrections) and not study.notes


def test_runs_with_no_ion_in_common_are_not_drawn_together():
    random = np.random.default_rng(1)
    runs = [
        clean_run([replace(ion, mz=ion.mz * (1 + random.uniform(-2e-4, 2e-4))) for ion in IONS])
        for _ in range(3)
    ]
    assert all(correction.is_none for correction in calibrated(runs).corrections)


@pytest.mark.parametrize("ordered", [True, False])
@pytest.mark.parametrize("content", [(), IONS[5:6], IONS[5::30]])
def test_a_blank_takes_the_correction_of_its_batch(content, ordered):
    blank = misread(true_run(9, content), ERRORS["growing with m/z"])
    samples = [
        Sample(f"s{k}", type=kind, batch=batch, order=k if ordered else None)
        for k, (kind, batch) in enumerate(zip([*["sample"] * 4, "blank"], "11222", strict=True))
    ]
    correction = calibrated([*two_batches("growing with m/z"), blank], (), samples).corrections[4]
    mz = np.array([100.0, 800.0])
    assert correction.error_ppm(mz, np.full(2, 150.0)) == pytest.approx([-10, 60], abs=1)


def test_the_order_of_the_runs_does_not_matter():
    runs, samples = two_batches("all at once"), [Sample(f"s{k}") for k in range(4)]
    forward, backward = calibrated(runs, (), samples), calibrated(runs[::-1], (), samples[::-1])
    for one, other in zip(forward.peaks, backward.peaks[::-1], strict=True):
        np.testing.assert_array_equal(one.mz, other.mz)


def test_empty_runs_and_unit_resolution_are_left_alone():
    empty = calibrated([clean_run(()), clean_run((Peak(200, 100, 1e6),))])
    assert all(correction.is_none for correction in empty.corrections)
    coarse = calibrated([true_run(seed, IONS[60:], 200) for seed in range(2)])
    assert coarse.facts == {"method": "none", "reason": "unit resolution"}


def test_a_correction_has_an_inverse():
    knots = np.array([0.0, 300]), np.array([-40.0, 25]), np.array([70.0, 900]), np.array([5.0, 90])
    correction, mz, times = MassCorrection(*knots), np.linspace(50, 999, 9), np.linspace(0, 400, 9)
    assert correction.raw_mz(correction.mz(mz, times), times) == pytest.approx(mz, rel=1e-10)


@pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")
def test_a_real_orbitrap_run_is_brought_back(data):
    run = load_run(data / "full-size/example-neg.mzML.gz", "auto")[0]
    truth = detected(run)
    sure = truth.peaks.take(np.argsort(-truth.peaks.height * (truth.peaks.sn > 50))[:500])
    for error in ("18 ppm low", "all at once"):
        off = misread(run, ERRORS[error])
        peaks = calibrated([run, run, off], found=[truth, truth, detected(off)]).peaks[2]
        same = np.abs(peaks.mz / sure.mz[:, None] - 1) < 1.5e-6
        same &= np.abs(peaks.rt - sure.rt[:, None]) < 1
        same &= np.abs(peaks.area / sure.area[:, None] - 1) < 0.05
        assert same.any(axis=1).mean() > 0.97
