"""Profile spectra give the ions that they were drawn from, and nothing else."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.clean import TIMES, clean_run, clean_spectra
from support.profiles import FINE_TOF, ORBITRAP, QUADRUPOLE, TOF

from peaksift.io.raw.centroid import collector
from peaksift.io.raw.centroid.picking import centroids
from peaksift.io.raw.spectrum import RawSpectrum, Scan
from peaksift.tools.simulate.mzml import SimulatedSpectrum

ANALYSERS = pytest.mark.parametrize("analyser", [ORBITRAP, TOF, FINE_TOF], ids=str)
SHORT = {"times": TIMES[150:250]}
IONS = np.linspace(200.3, 219.3, 20)


def assert_ions(found, analyser, mz, height, widths, share):
    assert len(found[0]) == len(mz)
    assert np.all(np.abs(found[0] - mz) < widths * analyser.width(np.asarray(mz)))
    np.testing.assert_allclose(found[1], height, rtol=share)


@pytest.mark.parametrize("analyser", [ORBITRAP, TOF, FINE_TOF, QUADRUPOLE], ids=str)
@pytest.mark.parametrize("zeros, stated", [(True, False), (False, False), (True, True)])
def test_profile_copy_gives_the_centroided_run(load, analyser, zeros, stated):
    spectra = [replace(analyser.copy(s, zeros), centroided=stated) for s in clean_spectra(**SHORT)]
    run, clean = load(spectra), clean_run(**SHORT)
    assert run.from_profile and "centroided 100 MS1" in load.notes[0]
    np.testing.assert_array_equal(run.offsets, clean.offsets)
    assert_ions((run.mz, run.intensity), analyser, clean.mz, clean.intensity, 0.001, 0.001)


def test_profile_fragments_are_centroided_beside_centroided_scans(load):
    ions = np.array([90.05, 120.08]), np.array([1e4, 3e3])
    ms2 = SimulatedSpectrum(80.1, *ions, level=2, precursor_mz=200.1)
    run = load([*clean_spectra(**SHORT), TOF.copy(ms2), replace(ms2, seconds=80.2)])
    assert not run.from_profile
    np.testing.assert_allclose(load.fragments.mz, np.tile(ions[0], 2), rtol=1e-7)


@ANALYSERS
@pytest.mark.parametrize("apart, share", [(1.1, 1.0), (1.4, 0.5), (1.7, 0.2), (3.0, 0.03)])
def test_overlapping_ions_are_parted(analyser, apart, share):
    mz, height = [200.1, 200.1 + apart * analyser.width(200.1)], [1e5, 1e5 * share]
    grid = analyser.grid(200, 200.2)
    assert_ions(centroids(grid, analyser.draw(grid, mz, height)), analyser, mz, height, 0.03, 0.03)


@ANALYSERS
def test_side_lobes_give_no_centroids(analyser):
    grid = analyser.grid(200.07, 200.13)
    ringing = analyser.draw(grid, [200.1], [1e7], lambda widths: np.sinc(0.886 * widths) ** 2)
    assert_ions(centroids(grid, ringing), analyser, [200.1], [1e7], 0.01, 0.01)


@ANALYSERS
@pytest.mark.parametrize("baseline", [0, 500])
def test_electronic_noise_gives_almost_no_centroids(analyser, baseline):
    grid, height = analyser.grid(200, 220), np.full(len(IONS), 1000.0)
    noise = np.random.default_rng(0).normal(baseline, 30, len(grid))
    mz, found = centroids(grid, np.maximum(0, analyser.draw(grid, IONS, height) + noise))
    real = found > 500
    assert_ions((mz[real], found[real]), analyser, IONS, height, 0.1, 0.15)
    assert np.sum(~real) < 0.002 * len(grid)


@pytest.mark.parametrize("analyser", [TOF, FINE_TOF], ids=str)
@pytest.mark.parametrize("zeros", [True, False])
def test_counting_noise_splits_no_ion(analyser, zeros):
    grid, height = analyser.grid(200, 220), np.full(len(IONS), 60.0)
    counts = np.random.default_rng(0).poisson(analyser.draw(grid, IONS, height) + 0.02)
    stored = (counts > 0) | zeros
    assert_ions(centroids(grid[stored], counts[stored]), analyser, IONS, height, 0.2, 0.35)


def test_overloaded_ion_is_one_centroid():
    grid = TOF.grid(200, 200.2)
    mz, _ = centroids(grid, np.minimum(TOF.draw(grid, [200.1], [1e7]), 1e6))
    assert mz == pytest.approx([200.1], abs=0.2 * TOF.width(200.1))


@given(st.lists(st.tuples(st.integers(0, 80), st.sampled_from([-1, 0, 1, 2, 5, 9, 1e9, np.nan]))))
def test_any_points_give_centroids_among_them_whatever_their_order(points):
    step, intensity = np.array(points, float).reshape(-1, 2).T
    found = centroids(100 + step / 1000, intensity)
    np.testing.assert_array_equal(found[1], centroids(100 + step[::-1] / 1000, intensity[::-1])[1])
    assert np.all((found[0] >= 100) & (found[0] <= 100.08))
    assert np.isnan(found[1]).sum() == np.isnan(intensity).sum()


def test_profile_points_are_never_held_all_at_once(monkeypatch):
    monkeypatch.setattr(collector, "_FIRST_JUDGED_POINTS", 50_000)
    grid = TOF.grid(200, 220)
    intensity = TOF.draw(grid, IONS, np.full(len(IONS), 1e3))
    centroids(grid, intensity)  # compiling takes memory too
    collected = collector.CentroidCollector()
    tracemalloc.start()
    for seconds in range(500):
        collected.add(RawSpectrum(Scan(1, seconds), grid, intensity))
    most_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(collected.scans().mz) == 500 * len(IONS)
    assert most_bytes < 500 * (grid.nbytes + intensity.nbytes) / 10
