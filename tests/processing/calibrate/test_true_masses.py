from dataclasses import replace

import numpy as np
import pytest
from support.clean import Peak
from support.mass_errors import IONS, calibrated, misread, true_run, worst_ppm

from peaksift.core.formula import ion_mz
from peaksift.core.known import Known
from peaksift.io.raw.load import load_run

# Phthalic anhydride, two phthalates and two siloxanes.
BACKGROUND = tuple(
    Peak(mz, 150, 2e4, sigma=1e4) for mz in (149.02332, 279.15909, 371.10123, 391.28429, 445.12003)
)
KNOWN = [Known(f"c{k}", ion.mz, ion.apex) for k, ion in enumerate(IONS[2::13])]


def all_off(ppm, ions=IONS, runs=2, slope=0):
    return [misread(true_run(k, ions), lambda t, mz, y: ppm + slope * mz) for k in range(runs)]


@pytest.mark.parametrize("runs", [1, 3])
@pytest.mark.parametrize("ppm", [-8, 90])
def test_background_ions_give_true_masses(ppm, runs):
    study = calibrated(all_off(ppm, IONS + BACKGROUND, runs))
    assert max(map(worst_ppm, study.peaks)) < 1
    assert "5 common background ions read" in study.notes
    assert study.facts["absolute"][0]["error_ppm"] == pytest.approx(ppm, abs=0.3)


@pytest.mark.parametrize(("ppm", "slope"), [(-25, 0), (5, 0.05)])
def test_known_compounds_give_true_masses_though_some_are_absent_or_mistyped(ppm, slope):
    wrong = [Known("absent", 333.3333, 100), replace(KNOWN[0], mz=IONS[40].mz * (1 + 7e-5))]
    study = calibrated(all_off(ppm, slope=slope), KNOWN + wrong)
    assert max(map(worst_ppm, study.peaks)) < 1
    assert "10 known compounds read" in study.notes


@pytest.mark.parametrize(
    "known",
    [
        KNOWN[:2],
        [replace(entry, rt=entry.rt + 100) for entry in KNOWN],
        [replace(entry, mz=round(entry.mz, 2)) for entry in KNOWN],
    ],
    ids=["too few", "at other times", "rounded"],
)
def test_a_list_that_proves_nothing_changes_nothing(known):
    study = calibrated(all_off(12), known)
    assert all(correction.is_none for correction in study.corrections) and not study.notes


def test_a_small_error_is_stated_and_left():
    study = calibrated(all_off(1.5, IONS + BACKGROUND), KNOWN)
    assert [entry["corrected"] for entry in study.facts["absolute"]] == [False, False]
    assert all(correction.is_none for correction in study.corrections)


@pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")
def test_the_background_of_real_runs_brings_urine_metabolites_to_their_formulas(data):
    files = sorted(data.glob("sacurine/QC*_b2.mzML.gz"))[:3]
    study = calibrated([load_run(file, "auto")[0] for file in files])
    # Hippurate, phenylacetylglutamine, and conjugates of phenol, cresol and indoxyl.
    formulas = ("C9H9NO3", "C13H16N2O4", "C6H6O4S", "C7H8O4S", "C13H16O7", "C8H7NO4S")
    peaks, correction = study.peaks[0], study.corrections[0]
    true = np.array([ion_mz(formula, "[M-H]-") for formula in formulas])
    found = peaks.take((peaks.height * (np.abs(peaks.mz - true[:, None]) < 0.004)).argmax(axis=1))
    assert np.abs(correction.raw_peaks(found).mz / true - 1).min() > 4e-6
    assert found.mz == pytest.approx(true, rel=1.5e-6)
