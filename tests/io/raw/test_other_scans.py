"""Scans that are not the survey are set aside, whether or not the file marks them."""

from dataclasses import replace

import numpy as np
import pytest
from support.clean import PEAKS, TIMES, Peak, assert_same_run, clean_run, clean_spectra, scaled

from peaksift.tools.simulate.mzml import SimulatedSpectrum

SPECTRA = clean_spectra()
NOISY = {"noise": 20, "ppm": 3}


def term(accession, value=""):
    return f'<cvParam cvRef="MS" accession="MS:{accession}" name="term" value="{value}"/>'


def marking(*marks):
    """An edit that gives the spectra these terms in turn."""

    def edit(text):
        *parts, last = text.split("<scanList ")
        return "".join(f"{p}{marks[i % len(marks)]}<scanList " for i, p in enumerate(parts)) + last

    return edit


def in_time(*series):
    return sorted((one for spectra in series for one in spectra), key=lambda one: one.seconds)


def fragmented(surviving, delay):
    pieces = [replace(peak, mz=peak.mz * 0.8) for peak in scaled(PEAKS, 0.7 * (1 - surviving))]
    return clean_spectra([*scaled(PEAKS, surviving), *pieces], TIMES + delay, seed=1, **NOISY)


@pytest.mark.parametrize(
    "energies",
    [
        [(0.15, 0.25)],
        [(0.15, -0.25)],
        [(0.0, 0.25)],
        [(0.7, 0.25)],
        [(0.5, 0.15), (0.1, 0.3)],
        [(0.6, 0.1), (0.3, 0.2), (0.05, 0.3)],
    ],
    ids=str,
)
def test_unmarked_high_energy_scans_are_left_out(load, energies):
    spectra = in_time(clean_spectra(**NOISY), *(fragmented(*energy) for energy in energies))
    assert_same_run(load(spectra, warning="high-energy"), clean_run(**NOISY))


@pytest.mark.parametrize("seed", range(3))
def test_stray_points_before_a_lone_peak_make_no_slip(load, seed):
    peaks = PEAKS[1::5]
    low = clean_spectra(peaks, noise=10, seed=seed)
    high = clean_spectra(scaled(peaks, 0.15), TIMES + 0.25, noise=10, seed=seed + 9)
    for peak in peaks:
        stray = high[int(2 * peak.apex) - 40]
        high[int(2 * peak.apex) - 40] = replace(
            stray, mz=np.append(stray.mz, peak.mz), intensity=np.append(stray.intensity, 500)
        )
    np.testing.assert_array_equal(load(in_time(low, high), warning="high-energy").times, TIMES)


@pytest.mark.parametrize("slip", ["lost", "inserted"])
def test_cycle_that_slips_keeps_the_low_energy_scans(load, slip):
    spectra = in_time(clean_spectra(**NOISY), fragmented(0.15, 0.25))
    for scan in range(1001, 100, -150):
        if slip == "lost":
            del spectra[scan]
        else:
            foreign = np.array([922.01]), np.array([1e5])
            spectra.insert(scan, SimulatedSpectrum(spectra[scan].seconds - 0.1, *foreign))
    times = load(spectra, warning="high-energy").times
    assert np.isin(times, TIMES).all() and len(times) >= len(TIMES) - 7


@pytest.mark.parametrize("sigma", [0.3, 0.6, 3.0])
def test_narrow_peaks_and_an_unsteady_spray_are_no_cycle(load, sigma):
    random = np.random.default_rng(0)
    peaks = [*(replace(peak, sigma=sigma) for peak in PEAKS), Peak(149.02, 150, 1e5, 500)]
    spectra = [
        replace(one, intensity=one.intensity * random.lognormal(0, 0.5))
        for one in clean_spectra(peaks, **NOISY)
    ]
    assert len(load(spectra).times) == len(TIMES)


@pytest.mark.parametrize(
    "survey, other, named",
    [
        ("", term(1000582), "single-ion"),
        ("", term(1000928), "calibration"),
        ("", term(1000341), "precursor-ion"),
        (term(1001581, -45), term(1001581, -65), "voltage -65"),
        (term(1003371, 4), term(1003371, 9), "voltage 9"),
    ],
)
def test_terms_that_mark_another_kind_of_scan_are_honoured(load, survey, other, named):
    second = [replace(one, seconds=one.seconds + 0.25, mz=one.mz + 1) for one in SPECTRA]
    assert_same_run(load(in_time(SPECTRA, second), warning=named, edit=marking(survey, other)))


def test_run_of_single_ion_scans_alone_is_analysed(load):
    assert_same_run(load(SPECTRA, edit=marking(term(1000582))))
    assert "single-ion" in load.notes[0]


def test_missing_spectra_are_counted(load):
    run = load(SPECTRA, warning="700", edit=lambda text: text.replace('t="600"', 't="700"'))
    assert_same_run(run)


@pytest.mark.parametrize(
    "targets, reach, is_dia",
    [
        ([300.0], 100, True),
        ([300.0, 304.0, 308.0, 312.0, 316.0], 2, True),
        ([200.1, 250.2, 333.3, 400.4], 0.5, False),
    ],
    ids=["wide", "narrow windows in a row", "targeted"],
)
def test_dia_spectra_are_told_by_their_isolation_windows(load, targets, reach, is_dia):
    points = np.array([90.0]), np.array([1e4])
    ms2 = [
        SimulatedSpectrum(seconds + 0.01 * k, *points, level=2, precursor_mz=target)
        for seconds in TIMES[190:210]
        for k, target in enumerate(targets, 1)
    ]
    window = f"<isolationWindow>{term(1000828, reach)}{term(1000829, reach)}</isolationWindow>"
    start = "<precursor>"
    load(in_time(SPECTRA, ms2), edit=lambda text: text.replace(start, start + window))
    assert load.fragments.is_dia.tolist() == [is_dia] * len(ms2)
    assert load.fragments.isolation_low[0] == targets[0] - reach
