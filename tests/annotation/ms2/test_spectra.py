"""DDA scans to features, on runs small enough to work out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from peaksift.annotation.ms2.merging import UNIT_TOLERANCE_MZ
from peaksift.annotation.ms2.study_spectra import feature_spectra
from peaksift.core.calibration import MassCorrection
from peaksift.core.dda import DdaRun, RunPeaks
from peaksift.core.notes import StudyWarning
from peaksift.core.run import Fragments, Run

# m/z, apex and height. Two are isomers, and the third has a neighbour and its own 13C beside it.
IONS = [
    (200.1, 20, 1e6),
    (200.1, 40, 1e6),
    (300.2, 30, 3e5),
    (300.45, 30, 1e5),
    (301.20336, 30, 1e5),
]
IONS += [(400.0 + 20 * i, 30, 1e5) for i in range(6)]
IDS = [f"F{row}" for row in range(len(IONS))]
PEAKS = [(80.05, 100.0), (120.08, 300.0)]


def dda_run(scans, ppm=0.0, **columns):
    """`scans` are (seconds, precursor, peaks). The whole run reads `ppm` high, and knows it."""
    mz, apex, height = np.array(IONS).T
    times, high = np.arange(61.0), 1 + 1e-6 * ppm
    masses = np.unique(mz)
    levels = height * np.exp(-0.5 * ((times[:, None] - apex) / 2) ** 2) @ (mz[:, None] == masses)
    offsets = np.arange(len(times) + 1) * len(masses)
    run = Run(times, offsets, np.tile(masses * high, len(times)), np.float32(levels + 1e-3).ravel())
    seconds, precursors, peaks = zip(*scans, strict=True)
    points = np.concatenate(peaks)
    fragments = Fragments(
        np.array(seconds, float),
        np.array(precursors) * high,
        np.zeros(len(scans), int),
        np.cumsum([0, *map(len, peaks)]),
        points[:, 0] * high,
        np.float32(points[:, 1]),
        **{name: np.array(values) for name, values in columns.items()},
    )
    correction = replace(MassCorrection.none(), times=np.zeros(1), ppm_at_time=np.array([ppm]))
    own = RunPeaks(np.arange(len(mz)), mz, apex, apex - 6, apex + 6, height)
    return DdaRun("run", fragments, run, correction, own)


def spectra_of(*runs):
    found = feature_spectra(IDS, runs)[0]
    return found, {name: found.spectrum(number) for name, number in found.index.items()}


def test_scans_go_by_time_and_calibrated_precursor():
    scans = [
        (21.5, 200.1, PEAKS),
        (30, 200.1, [(1, 1)]),
        (39.5, 200.1, [(66.0, 5)]),
        (30, 300.2, PEAKS),
    ]
    _, spectra = spectra_of(dda_run([*scans, (30, 250.0, PEAKS)], ppm=60.0))
    assert list(spectra) == ["F0", "F1", "F2"]
    np.testing.assert_allclose(spectra["F2"].mz, [80.05, 120.08], rtol=1e-8)
    assert spectra["F1"].mz == pytest.approx([66.0])


def test_a_scan_that_misses_goes_only_to_a_peak_that_fills_its_window():
    assert list(spectra_of(dda_run([(20, 200.13, PEAKS), (30, 300.3, PEAKS)]))[1]) == ["F0"]


def test_dia_scans_belong_to_no_feature():
    assert not spectra_of(dda_run([(20, 200.1, PEAKS)], is_dia=[True]))[1]


@pytest.mark.parametrize(("half_width", "purity"), [(0.2, 1), (0.5, 3 / 4), (1.5, 4 / 5)])
def test_purity_is_the_share_of_the_ion_and_its_isotopes(half_width, purity):
    window = {"isolation_low": [300.2 - half_width], "isolation_high": [300.2 + half_width]}
    found, _ = spectra_of(dda_run([(29.5, 300.2, PEAKS)], **window))
    assert found.purity == pytest.approx([purity], rel=1e-4)


def test_runs_and_energies_are_averaged():
    low = dda_run([(20, 200.1, PEAKS)], collision_energy=[10.0])
    high = dda_run([(20, 200.1, [(55.0, 40.0), (80.052, 300.0)])], collision_energy=[40.0])
    found, spectra = spectra_of(low, high)
    np.testing.assert_allclose(spectra["F0"].mz, [55.0, 80.0515, 120.08], rtol=1e-6)
    np.testing.assert_allclose(spectra["F0"].intensity, [20, 200, 150], rtol=1e-6)
    assert found.scans.tolist() == [2]


def test_an_impure_scan_gives_way_to_a_pure_one():
    scans = [(30, 300.45, PEAKS), (30.5, 300.45, [(99.0, 1e9)])]
    run = dda_run(scans, isolation_low=[300.4, 300.0], isolation_high=[300.5, 301.0])
    assert spectra_of(run)[1]["F3"].mz == pytest.approx([80.05, 120.08])


@pytest.mark.parametrize("stated", [lambda mz: mz - 0.06, lambda mz: mz * (1 + 150e-6)])
def test_stale_precursors_are_attached_with_a_warning(stated):
    rows = [0, 1, 2, *range(5, len(IONS))]
    with pytest.warns(StudyWarning, match="precursors of the MS2 scans miss"):
        _, spectra = spectra_of(dda_run([(IONS[r][1], stated(IONS[r][0]), PEAKS) for r in rows]))
    assert list(spectra) == [IDS[row] for row in rows]


@pytest.mark.parametrize(("scatter", "tolerance"), [(0.001, 0.02), (0.08, UNIT_TOLERANCE_MZ)])
def test_an_ion_trap_is_told_by_its_scatter(scatter, tolerance):
    scans = [(30, mz, [(120.08 + e, 5.0)]) for mz, _, _ in IONS[5:] for e in (0, scatter)]
    found, spectra = spectra_of(dda_run(scans))
    assert found.tolerance_mz == tolerance and len(spectra["F5"].mz) == 1
