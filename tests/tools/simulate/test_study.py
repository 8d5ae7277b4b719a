from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import exponnorm

from peaksift.io.results import read_csv
from peaksift.tools.simulate.design import INSTRUMENTS, SimulationDesign
from peaksift.tools.simulate.shape import Shapes
from peaksift.tools.simulate.study import load_truth, plan_study, simulate_study

SMALL = SimulationDesign(scans=500, compounds=80, background_ions=8, noise_points=50)


def points_of(run, truth, ion, index):
    """Times, m/z and intensities around one ion."""
    times = run.times[run.scan_of_point]
    inside = np.abs(run.mz - truth.mz[ion]) < truth.match_mz[ion]
    inside &= np.abs(times - truth.apex[ion, index]) < 3 * truth.fwhm_seconds[ion]
    return times[inside], run.mz[inside], run.intensity[inside]


@pytest.mark.parametrize("tailing", [0.2, 0.63, 1.4])
def test_the_shape_is_scipys_with_the_width_asked_for(tailing):
    shapes = Shapes.of(np.array([6.0]), np.array([tailing]))
    seconds = np.arange(-30, 90, 0.005)
    level = shapes.at(np.zeros(len(seconds), int), seconds)
    scipys = exponnorm.pdf(seconds / shapes.sigma + shapes.mode, tailing)
    assert level == pytest.approx(scipys / scipys.max(), abs=1e-4)
    assert seconds[level.argmax()] == pytest.approx(0, abs=0.02)
    assert (level >= 0.5).sum() * 0.005 == pytest.approx(6, abs=0.02)
    assert level.sum() * 0.005 == pytest.approx(shapes.area[0], rel=1e-4)
    before, after = shapes.reach(np.array([1e5]))
    assert level[(seconds < -before) | (seconds > after)].max() < 1e-5


@pytest.mark.parametrize("instrument", INSTRUMENTS)
@pytest.mark.parametrize("width", [2, 80])
def test_runs_are_clean_and_hold_the_true_areas_at_the_true_times(instrument, width):
    study = plan_study(replace(SMALL, instrument=instrument, peak_width_seconds=width))
    run, truth = study.run(2), study.truth
    assert np.all(np.diff(run.times) > 0) and np.all(np.diff(truth.true_times) > 0)
    assert np.all(np.diff(run.scan_of_point * 2000 + run.mz) > 0)
    assert run.intensity.min() >= truth.floor
    ratios, errors = [], []
    for ion in np.flatnonzero(truth.height[:, 2] > 100 * truth.floor):
        times, _, intensity = points_of(run, truth, ion, 2)
        ratios.append(intensity.sum() * run.scan_seconds / truth.area[ion, 2])
        apex = truth.warp(2).to_aligned(times[intensity.argmax()])
        errors.append(abs(apex - truth.rt[ion]) / truth.fwhm_seconds[ion])
    assert np.median(ratios) == pytest.approx(1, abs=0.02)
    assert np.median(errors) < 0.15


def test_mass_error_grows_towards_the_floor():
    study = plan_study(SMALL)
    run, truth = study.run(0), study.truth
    points = [points_of(run, truth, ion, 0) for ion in range(len(truth))]
    ppm = np.concatenate([1e6 * (p[1] / mz - 1) for p, mz in zip(points, truth.mz, strict=True)])
    floors = np.concatenate([p[2] for p in points]) / truth.floor
    assert ppm[floors > 1000].std() == pytest.approx(0.5, rel=0.15)
    assert ppm[floors < 2].std() > 2


def test_the_groups_qcs_and_blanks_hold_what_their_kinds_say():
    study = plan_study(SimulationDesign())
    truth, kind = study.truth, np.array(study.truth.kind)
    a, b, qcs, blank = np.split(truth.area, [4, 8, 11], axis=1)
    assert np.all((a.any(axis=1) != b.any(axis=1)) == (kind == "exclusive"))
    assert np.all((blank[:, 0] > 0.5 * qcs.mean(axis=1)) == (kind == "contaminant"))
    assert np.median(qcs.mean(axis=1) / np.hstack([a, b]).mean(axis=1)) == pytest.approx(1, 0.01)
    assert truth.height.max() > 1e5 * truth.floor
    assert {"[M+H]+ 13C", "[M+H]+ 15N", "[M+H]+ 34S", "[M+H]+ 37Cl", "[M+2H]2+"} <= set(truth.ion)


def test_response_falls_over_each_batch():
    study = plan_study(replace(SMALL, qcs=8, batches=2, intensity_drift=0.5))
    for batch in "12":
        qcs = [i for i, s in enumerate(study.samples) if s.type == "qc" and s.batch == batch]
        assert np.median(study.truth.area[:, qcs[-1]] / study.truth.area[:, qcs[0]]) < 0.8


def test_the_same_seed_gives_the_same_files(tmp_path):
    design = replace(SMALL, replicates=1, qcs=0, blanks=0)
    for name, seed in (("a", 0), ("b", 0), ("c", 1)):
        study = simulate_study(tmp_path / name, replace(design, seed=seed))
    for path in (tmp_path / "a").iterdir():
        assert path.read_bytes() == (tmp_path / "b" / path.name).read_bytes()
    assert (tmp_path / "a/A_1.mzML").read_bytes() != (tmp_path / "c/A_1.mzML").read_bytes()
    assert np.array_equal(load_truth(tmp_path / "c").area, study.truth.area)
    table = read_csv(tmp_path / "c/truth.csv")
    assert table["area_B_1"].to_numpy() == pytest.approx(study.truth.area[:, 1])
