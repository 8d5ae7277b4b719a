"""Awkward but ordinary runs: each gives the clean run and its peaks, a warning, or a refusal."""

from dataclasses import replace

import numpy as np
import pytest
from support.clean import PEAKS, TEST_PEAK, TIMES, Peak, assert_same_run, clean_run, clean_spectra
from support.run_files import mzxml_bytes, write, write_andi

from peaksift.core.errors import InputError
from peaksift.io.raw.load import load_run
from peaksift.processing.detect.methods import detect_peaks
from peaksift.settings.schema import defaults
from peaksift.tools.simulate.mzml import SimulatedSpectrum, write_mzml

CLEAN = clean_run()
SPECTRA = clean_spectra()
APEX = 200
LOCK_MASS = 556.2771


def assert_peaks(run, area_share=0.01, apex_seconds=0.5, expected=PEAKS):
    found = detect_peaks(run, defaults()["detect"]).peaks
    found = found.take(np.argsort(found.mz))
    expected = sorted(expected, key=lambda peak: peak.mz)
    np.testing.assert_allclose(found.mz, [peak.mz for peak in expected], rtol=1e-6)
    np.testing.assert_allclose(found.rt, [peak.apex for peak in expected], atol=apex_seconds)
    np.testing.assert_allclose(found.area, [peak.area for peak in expected], rtol=area_share)


def with_points(spectrum, mz, intensity):
    return replace(
        spectrum, mz=np.append(spectrum.mz, mz), intensity=np.append(spectrum.intensity, intensity)
    )


def taken(spectrum, rows, **changes):
    return replace(spectrum, mz=spectrum.mz[rows], intensity=spectrum.intensity[rows], **changes)


def shuffled(spectrum, random):
    return taken(spectrum, random.permutation(len(spectrum.mz)))


def doubled(spectrum, _):
    rows = spectrum.mz == TEST_PEAK.mz
    return with_points(spectrum, spectrum.mz[rows], spectrum.intensity[rows])


def doubled_but_weaker(spectrum, random):
    return shuffled(with_points(spectrum, spectrum.mz, spectrum.intensity / 2), random)


def padded_with_zeros(spectrum, random):
    beside = (spectrum.mz[:, None] + [-0.002, -0.001, 0, 0.001, 0.002]).ravel()
    mz = np.append(beside, random.uniform(100, 900, 200 - len(beside)))
    padded = with_points(spectrum, mz, np.zeros(200))
    return taken(padded, np.argsort(padded.mz))


def called_profile(spectrum, _):
    return replace(spectrum, centroided=False)


def window_of_own_points(spectrum, _):
    return replace(spectrum, window=(spectrum.mz[0], spectrum.mz[-1]) if len(spectrum.mz) else None)


def wavering_window(spectrum, random):
    return replace(spectrum, window=(100.0 - random.integers(3), 950.0 + random.integers(3)))


@pytest.mark.parametrize(
    "alter",
    [
        *(shuffled, doubled, doubled_but_weaker, padded_with_zeros),
        *(called_profile, window_of_own_points, wavering_window),
    ],
)
def test_harmless_changes_give_the_clean_run(load, alter):
    random = np.random.default_rng(0)
    run = load([alter(spectrum, random) for spectrum in SPECTRA])
    assert_same_run(run)
    assert_peaks(run)


@pytest.mark.parametrize(
    "options",
    [
        {"param_groups": True},
        {"minutes": True, "compress": False, "intensity_bits": 64},
        {"name": "a.MZML.gz"},
        {"name": "a.mzXML"},
    ],
)
def test_spellings_give_the_clean_run(load, options):
    assert_same_run(load(SPECTRA, **options))


def test_andi_gives_the_clean_run(tmp_path):
    assert_same_run(load_run(write_andi(tmp_path / "a.CDF", CLEAN, scale=4.0), "auto")[0])


def test_empty_scans_are_kept(load):
    run = load(clean_spectra([TEST_PEAK]))
    assert len(run.times) == 600 and np.mean(np.diff(run.offsets) == 0) > 0.9
    assert_peaks(run, expected=[TEST_PEAK])


def test_run_without_signal_is_named(load):
    assert len(load(clean_spectra([]), warning="no signal").times) == 600


def test_points_that_are_no_numbers_are_left_out(load):
    mz = [np.nan, np.inf, -5, 0, 300, 301, 302]
    broken = [with_points(one, mz, [9, 9, 9, 9, np.nan, np.inf, -1]) for one in SPECTRA]
    assert_same_run(load(broken, warning="4200 point(s)"))


@pytest.mark.parametrize("spectra", [SPECTRA[300:] + SPECTRA[:300], SPECTRA[::-1]])
def test_scans_out_of_order_are_sorted(load, spectra):
    assert_same_run(load(spectra, warning="out of order"))


def test_copied_scans_count_once(load):
    assert_same_run(load([one for one in SPECTRA for _ in range(2)], warning="repeat"))


@pytest.mark.parametrize("scan, time_of", [(APEX + 1, APEX), (APEX, APEX + 1), (599, 598)])
def test_scans_with_one_time_are_spaced(load, scan, time_of):
    spectra = clean_spectra(noise=1)
    spectra[scan] = replace(spectra[scan], seconds=TIMES[time_of])
    run = load(spectra, warning="same time")
    assert len(run.times) == 600
    assert_peaks(run, area_share=0.05)


def test_times_cut_to_whole_seconds_are_restored(load):
    spectra = [replace(one, seconds=one.seconds // 1) for one in clean_spectra(noise=1)]
    assert_same_run(load(spectra, warning="same time"), clean_run(noise=1))


def test_scan_without_a_time_is_left_out(load):
    untimed = replace(SPECTRA[APEX], seconds=np.nan)
    assert_same_run(load([*SPECTRA[:9], untimed, *SPECTRA[9:]], warning="no time"))


@pytest.mark.parametrize("seconds, cause", [(np.nan, "no times"), (0.0, "one time")])
def test_run_without_chromatography_is_refused(load, seconds, cause):
    with pytest.raises(InputError, match=f"awkward.mzML.*{cause}"):
        load([replace(one, seconds=seconds) for one in SPECTRA])


def test_minutes_called_seconds_are_noticed(load):
    load([replace(one, seconds=one.seconds / 60) for one in SPECTRA], warning="span only")


def test_switching_run_is_read_one_polarity_at_a_time(load):
    options = {"peaks": [Peak(333.3, 50, 1e6)], "times": TIMES + 0.25, "polarity": "negative"}
    spectra = [one for pair in zip(SPECTRA, clean_spectra(**options), strict=True) for one in pair]
    assert_same_run(load(spectra, "positive"))
    assert_same_run(load(spectra, "negative"), clean_run(**options))
    with pytest.raises(InputError, match=r"awkward.mzML.*positive and negative"):
        load(spectra)


def test_polarity_that_the_run_lacks_is_refused(load):
    with pytest.raises(InputError, match=r"awkward.mzML has only positive.*negative"):
        load(SPECTRA, "negative")


def test_unstated_polarity_takes_the_setting(load):
    spectra = [replace(one, polarity="unknown") for one in SPECTRA]
    assert load(spectra).polarity == "unknown"
    assert_same_run(load(spectra, "positive"))


def test_ms2_scans_are_kept_apart(load):
    counts = np.random.default_rng(0).integers(0, 11, 260)
    times = np.concatenate([[0], np.cumsum(0.3 + 0.17 * counts)[:-1]])
    spectra = []
    for survey, count in zip(clean_spectra(times=times), counts, strict=True):
        points = np.array([200.1, 90.0]), np.array([5e6, 1e6])
        spectra.append(survey)
        spectra += [
            SimulatedSpectrum(
                survey.seconds + 0.1 * k, *points, level=2, precursor_mz=300.0 + k, charge=2
            )
            for k in range(1, count + 1)
        ]
    run = load(spectra)
    assert_same_run(run, clean_run(times=times))
    assert_peaks(run, area_share=0.05, apex_seconds=2)
    assert len(load.fragments.times) == counts.sum()
    assert (load.fragments.precursor_mz[0], load.fragments.charge[0]) == (301, 2)
    assert load.fragments.mz[:2].tolist() == [90.0, 200.1]


@pytest.mark.parametrize(
    "windows, declared",
    [
        ([(100, 500), (500, 900)], True),
        ([(100, 500), (500, 900)], False),
        ([(250, 900), (100, 560)], True),
        ([(100, 300), (300, 600), (600, 900)], True),
    ],
)
def test_alternating_windows_are_joined(load, windows, declared):
    spectra = []
    for scan, one in enumerate(SPECTRA):
        low, high = window = windows[scan % len(windows)]
        inside = (one.mz >= low) & (one.mz < high)
        spectra.append(taken(one, inside, window=window if declared else None))
    run = load(spectra)
    assert len(run.times) == 600 // len(windows)
    assert_peaks(run, area_share=0.05, apex_seconds=1.5)


def test_windows_that_follow_one_another_are_kept(load):
    early = [replace(one, window=(50, 900), function=1) for one in SPECTRA[:550]]
    late = [replace(one, window=(100, 2000), function=2) for one in SPECTRA[550:]]
    assert_same_run(load(early + late))


@pytest.mark.parametrize(
    "name, numbered", [("a.mzML", True), ("a.mzML", False), ("a.mzXML", False)]
)
def test_lock_mass_scans_are_left_out(load, name, numbered):
    spectra = [replace(one, function=1 if numbered else None) for one in SPECTRA]
    points = np.array([LOCK_MASS]), np.array([1e6])
    for scan in range(0, 600, 20):
        spectra[scan] = SimulatedSpectrum(TIMES[scan], *points, function=2 if numbered else None)
    run = load(spectra, warning="30 MS1 scan(s)", name=name)
    assert_same_run(run, clean_run(times=np.delete(TIMES, slice(0, None, 20))))
    assert_peaks(run, area_share=0.05, apex_seconds=0.6)


def test_compound_at_the_lock_mass_is_kept(load):
    peaks = [Peak(LOCK_MASS, 100, 1e6)]
    assert_same_run(load(clean_spectra(peaks)), clean_run(peaks))


@pytest.mark.parametrize(
    "survey, other",
    [
        ({"function": 1}, {"function": 2}),
        ({"window": (100, 900)}, {"window": (195, 205)}),
        ({"function": 1, "window": (100, 900)}, {"function": 2, "window": (50, 1200)}),
    ],
    ids=["high energy", "single ion", "high energy with a wider window"],
)
def test_second_view_of_the_same_ions_is_left_out(load, survey, other):
    spectra = []
    for one in SPECTRA:
        second = replace(one, seconds=one.seconds + 0.25, intensity=one.intensity / 9, **other)
        spectra += [replace(one, **survey), second]
    assert_same_run(load(spectra, warning="600 MS1 scan(s)"))


def test_satellites_and_dense_noise_are_not_profile_data(load):
    satellites = [Peak(300 + gap, 100, 3e6) for gap in (-0.01, -0.005, 0.005, 0.01)]
    assert not load(clean_spectra([Peak(300, 100, 1e9), *satellites])).from_profile
    assert not load(clean_spectra([], TIMES[:20], noise=10_000)).from_profile


@pytest.mark.parametrize("name", ["cut.mzML", "cut.mzML.gz", "cut.mzXML", "cut.cdf"])
@pytest.mark.parametrize("share", [0, 0.6, 0.9999])
def test_cut_file_is_refused(tmp_path, name, share):
    path = tmp_path / name
    if name.endswith("cdf"):
        write_andi(path, CLEAN)
    else:
        write(path, mzxml_bytes(SPECTRA)) if "XML" in name else write_mzml(path, SPECTRA)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(InputError, match=f"{name} is incomplete"):
        load_run(path, "auto")


def test_file_with_a_hole_of_zeros_is_refused(tmp_path):
    content = write_mzml(tmp_path / "a.mzML", SPECTRA).read_bytes()
    write(tmp_path / "a.mzML", content[:300_000] + bytes(4096) + content[304_096:])
    with pytest.raises(InputError, match=r"a.mzML is damaged"):
        load_run(tmp_path / "a.mzML", "auto")
