import numpy as np
import pytest
from support.clean import PEAKS, clean_run

from peaksift.core.notes import StudyWarning
from peaksift.core.run import Run
from peaksift.io.raw.load import load_run
from peaksift.processing.detect.estimates import check_peak_width
from peaksift.processing.detect.estimator import estimate
from peaksift.processing.detect.methods import detect_peaks
from peaksift.settings.schema import defaults
from peaksift.tools.simulate.design import SimulationDesign
from peaksift.tools.simulate.study import plan_study


@pytest.mark.parametrize(("instrument", "width"), [("orbitrap", 2), ("tof", 80), ("unit", 12)])
def test_estimates_recover_a_simulation(instrument, width):
    design = SimulationDesign(
        instrument=instrument, peak_width_seconds=width, scans=600, compounds=200
    )
    found, analyser = estimate(plan_study(design).run(0), None), design.analyser
    at_floor = np.hypot(analyser.strong_error_ppm, analyser.weak_error_ppm)
    assert 2.5 * at_floor < found.ppm < 5 * at_floor
    assert found.floor == pytest.approx(analyser.floor, rel=0.1)
    assert found.half_widths[1] == pytest.approx(width / 2, rel=0.15)


@pytest.mark.filterwarnings("ignore::peaksift.core.notes.StudyWarning")
@pytest.mark.parametrize(
    ("name", "ppm", "seconds"),
    [
        ("full-size/HILICNeg15_StdH1.mzML.gz", (3, 15), (4, 20)),
        ("full-size/example-neg.mzML.gz", (3, 15), (2, 10)),
        ("sacurine/QC1_006_b2.mzML.gz", (5, 15), (1.5, 5)),
        ("formats/andi_faahko_ko15.CDF", (400, 1200), (15, 40)),
        ("formats/waters_no_polarity.mzML", (10, 190), (2, 6)),
    ],
)
def test_real_runs_get_estimates_that_suit_their_instruments(data, name, ppm, seconds):
    found = estimate(load_run(data / name, "auto")[0], None)
    assert ppm[0] <= found.ppm <= ppm[1]
    assert seconds[0] <= found.half_widths[1] <= seconds[1]


def test_round_masses_that_never_move_are_not_unit_resolution():
    mz, times = np.arange(100.0, 400.0), np.arange(60.0)
    levels = np.repeat(1e6 * np.exp(-0.5 * ((times - 30) / 5) ** 2), len(mz)).astype(np.float32)
    assert estimate(Run(times, np.arange(61) * len(mz), np.tile(mz, 60), levels), None).ppm < 10


def test_giving_the_estimates_back_repeats_the_peaks():
    run, section = clean_run(noise=100, ppm=2), defaults()["detect"]
    first = detect_peaks(run, section)
    second = detect_peaks(run, section | first.estimates)
    assert second.estimates == {}
    np.testing.assert_array_equal(second.peaks.area, first.peaks.area)


@pytest.mark.parametrize("given", [{"prefilter": [3, 1e8]}, {"noise": 1e8}, {"ppm": 1e-4}])
def test_a_given_setting_overrides_its_estimate(given):
    assert len(detect_peaks(clean_run(ppm=2), defaults()["detect"] | given).peaks) == 0


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("noise", [30, 1000])
@pytest.mark.parametrize("ions", [0, 1])
def test_noise_is_not_taken_for_unit_resolution(ions, noise, seed):
    run = clean_run(PEAKS[:ions], noise=noise, ppm=1.0, seed=seed)
    found = detect_peaks(run, defaults()["detect"])
    assert found.measured.ppm < 25
    assert np.count_nonzero(found.peaks.height > 1e4) == ions


@pytest.mark.filterwarnings("error")
def test_a_peak_width_for_other_chromatography_draws_a_warning():
    measured = [estimate(run, None) for run in (clean_run(), clean_run(), clean_run(()))]
    for suitable in ("auto", [20, 80], [5, 10]):
        check_peak_width(suitable, measured)
    for narrowest, widest in ([40, 80], [1, 5]):
        with pytest.warns(StudyWarning, match=rf"{narrowest} to {widest} s.* about 14\.\d s"):
            check_peak_width([narrowest, widest], measured)
