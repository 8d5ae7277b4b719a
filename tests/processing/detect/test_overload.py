"""Ions whose m/z moves with their own intensity, as a detector's overload makes it."""

from dataclasses import replace

import numpy as np
import pytest
from support.clean import TIMES, Peak, clean_run
from support.mass_errors import IONS, detected, misread, peak_of

from peaksift.io.raw.load import load_run
from peaksift.processing.detect.estimator import estimate

HUGE = Peak(304.113, 150, 5e7)
SHIFTS = {
    "gradual": lambda y: np.clip(y - 5e6, 0, None) / 4.5e7,
    "sudden": lambda y: y > 2e7,
    "levelling off": lambda y: np.clip(y / 5e6 - 1, 0, 1),
}


def overloaded(ions, ppm, shift, times=TIMES):
    run = clean_run((*IONS, *ions), times, noise=25, ppm=2)
    return detected(misread(run, lambda t, mz, y: ppm * SHIFTS[shift](y)))


@pytest.mark.parametrize("times", [TIMES, TIMES[::4]], ids=["fast scans", "slow scans"])
@pytest.mark.parametrize("shift", SHIFTS)
@pytest.mark.parametrize("ppm", [40, -25, 90])
def test_an_overloaded_ion_is_one_whole_peak_at_the_mass_of_its_flanks(ppm, shift, times):
    found = overloaded([HUGE], ppm, shift, times)
    peak = peak_of(found.peaks, HUGE)
    assert peak.area[0] == pytest.approx(HUGE.area, rel=0.02)
    assert peak.mz[0] == pytest.approx(HUGE.mz, rel=3e-6)
    assert 1e6 * (peak.mz_max[0] - peak.mz_min[0]) / HUGE.mz > 0.9 * abs(ppm)
    assert not len(found.scan_errors.times)


@pytest.mark.parametrize("shift", SHIFTS)
def test_its_isotopes_may_move_with_it_and_leave_the_other_ions_alone(shift):
    ions = [replace(HUGE, mz=HUGE.mz + 1.003355 * k, height=5e7 / (1 + k)) for k in range(3)]
    peaks = overloaded(ions, 40, shift).peaks
    for ion in (*ions, *IONS):
        peak = peak_of(peaks, ion, ppm=5)
        assert peak.area[0] == pytest.approx(ion.area, rel=0.05)


@pytest.mark.parametrize("later", [0, 8, 14])
def test_a_resolved_neighbour_is_not_taken_for_its_top(later):
    pair = [HUGE, replace(HUGE, mz=HUGE.mz * (1 + 60e-6), apex=150 + later, height=2e7)]
    peaks = overloaded(pair, 0, "sudden").peaks
    for ion in pair:
        assert peak_of(peaks, ion, ppm=5).area[0] == pytest.approx(ion.area, rel=0.02)


@pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")
def test_fenamiphos_keeps_its_whole_area(data):
    run = load_run(data / "instruments/sciex-pesticides/pesticides.mzML.gz", "auto")[0]
    peak = peak_of(detected(run).peaks, Peak(304.1131, 447, 0))
    assert peak.area[0] == pytest.approx(3.83e6, rel=0.02)
    assert peak.mz[0] == pytest.approx(304.1131, rel=3e-6)
    assert peak.mz_max[0] > 304.1131 * (1 + 25e-6)


@pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")
@pytest.mark.parametrize("name", ["039", "069"])
def test_the_tolerance_holds_the_steps_of_a_tof_between_its_bins(data, name):
    run = load_run(data / f"instruments/waters-plasma/NZ_20200227_{name}.mzML.gz", "auto")[0]
    for read in (run, misread(run, lambda t, mz, y: t / 2)):
        assert 2 * 14 < estimate(read, None).ppm < 4 * 14
