"""Real files of many vendors and converters."""

import argparse
import csv
import json
import re
import warnings

import numpy as np
import pytest
from support.run_files import read_with_pyteomics

from peaksift.cli import inspect
from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.io.raw.centroid.picking import centroids
from peaksift.io.raw.formats import read_spectra
from peaksift.io.raw.header import survey_runs
from peaksift.io.raw.load import load_run
from peaksift.processing.detect.methods import detect_peaks
from peaksift.settings.schema import defaults

COUNTS = ("ms1_scans", "ms2_scans", "positive_scans", "negative_scans", "points")
OTHER_KINDS = {
    "numpress_pic_no_data_type.mzML": 1,
    "waters_no_polarity.mzML": 1,
    "zlib_64bit_lowercase.mzxml": 125,
}


@pytest.fixture(scope="module")
def rows(data):
    with open(data / "formats/expected.tsv", encoding="utf-8") as file:
        listed = list(csv.DictReader(file, delimiter="\t"))
    assert listed
    return [(data / "formats" / row["file"], row) for row in listed]


def test_inspect_gives_the_expected_values(rows, capsys):
    for path, row in rows:
        arguments = argparse.Namespace(file=path, json=True)
        if row["outcome"] == "reads":
            assert inspect.main(arguments) == 0
        else:
            with pytest.raises(InputError) as refusal:
                inspect.main(arguments)
            assert row["outcome"].removeprefix("refused: ") in str(refusal.value)
        shown = json.loads(capsys.readouterr().out)
        assert [shown[key] for key in COUNTS] == [int(row[key]) for key in COUNTS], path
        assert (shown["mode"] or "") == row["mode"], path
        assert shown["intensity_sum"] == pytest.approx(float(row["intensity_sum"]), rel=1e-6), path
        for key in ("rt_first", "rt_last"):
            assert shown[key] == (pytest.approx(float(row[key]), abs=1e-3) if row[key] else None)


def refusal_of(row):
    if row["outcome"] != "reads":
        return "no MS1 spectra"
    if "ion mobility" in row["shows"]:
        return "ion-mobility frames.*msconvert"
    return None


def is_profile(row):
    profile = row["mode"] == "profile" or "profile data" in row["shows"]
    return profile and "holds centroids" not in row["shows"]


def test_runs_are_analysed_or_refused(rows):
    for path, row in rows:
        polarity = "positive" if int(row["positive_scans"]) else "auto"
        if cause := refusal_of(row):
            with pytest.raises(InputError, match=f"{path.name}.*{cause}"):
                load_run(path, polarity)
            continue
        assert survey_runs([path], polarity)[1] == []
        with warnings.catch_warnings(action="ignore"):
            run, _ = load_run(path, polarity)
            peaks = detect_peaks(run, defaults()["detect"]).peaks
        scans = int(row["positive_scans"]) or int(row["ms1_scans"])
        assert len(run.times) == scans - OTHER_KINDS.get(path.name, 0), path
        assert run.from_profile == is_profile(row), path
        assert np.isfinite(peaks.area).all()
        assert not len(peaks) or float(row["rt_last"]) - float(row["rt_first"]) > 5


def test_inspect_tells_a_person_what_to_do(data, capsys):
    inspect.main(argparse.Namespace(file=data / "formats/bruker_tims_tiny.mzML", json=False))
    shown = capsys.readouterr().out
    assert "ion-mobility" in shown and "msconvert bruker_tims_tiny.mzML" in shown


@pytest.mark.parametrize(
    "name",
    [
        "lb12hl/LB12HL_AB.mzML.gz",
        "formats/agilent_qtof_dda.mzML",
        "formats/thermo_encoding_varies.mzML",
        "formats/zlib_64bit_lowercase.mzxml",
    ],
)
def test_points_equal_those_of_pyteomics(data, name):
    ours = read_spectra(data / name, fast_only=True)
    for one, (level, seconds, mz, intensity) in zip(
        ours, read_with_pyteomics(data / name), strict=True
    ):
        assert (one.scan.level, one.scan.seconds) == (level, pytest.approx(seconds))
        assert np.array_equal(one.mz, mz) and np.array_equal(one.intensity, intensity)


def test_numpress_masses_are_those_that_the_converter_noted(data):
    path = data / "formats/numpress_linear_zlib_two_terms.mzML"
    noted = re.findall(r'name="highest observed m/z" value="([^"]+)"', path.read_text())
    highest = [spectrum.mz[-1] for spectrum in read_spectra(path)]
    np.testing.assert_allclose(highest, np.array(noted, float), rtol=1e-7)


def test_unmarked_high_energy_scans_are_left_out_alike_in_every_run(data):
    """Scan 179 of each run is a lock-mass scan, after which the cycle starts anew."""
    paths = sorted((data / "instruments/waters-drift").glob("*.mzXML.gz"))
    assert len(paths) == 20
    for path in paths:
        times = np.array([spectrum.scan.seconds for spectrum in read_spectra(path)])
        with pytest.warns(StudyWarning, match=f"{path.name}.*high-energy"):
            run, _ = load_run(path, "auto")
        assert run.times.tolist() == [*times[0:179:2], *times[181::2]]


def test_profile_run_gives_each_of_its_nucleosides_once(data):
    folder = data / "instruments/orbitrap-profile"
    with pytest.warns(StudyWarning, match="centroided 380 MS1"):
        run, _ = load_run(folder / "nucleosides.mzML.gz", "auto")
    peaks = detect_peaks(run, defaults()["detect"]).peaks
    for mz, rt in np.loadtxt(folder / "compounds.csv", delimiter=",", skiprows=1, usecols=(1, 2)):
        near = (np.abs(peaks.mz / mz - 1) < 30e-6) & (np.abs(peaks.rt - rt) < 6)
        assert peaks.mz[near] == pytest.approx([mz], rel=3e-6)


def test_centroids_agree_with_those_stored_for_the_same_scans(data):
    stored = read_spectra(data / "instruments/waters-plasma/NZ_20200227_039.mzML.gz")
    theirs = {round(spectrum.scan.seconds, 2): spectrum for spectrum in stored}
    alike = []
    for scan, *points in read_spectra(
        data / "instruments/waters-profile/NZ_20200227_039_profile.mzML.gz"
    ):
        if scan.level == 1:
            (mz, height), (_, wanted, high) = centroids(*points), theirs[round(scan.seconds, 2)]
            wanted, high = wanted[high > 1000], high[high > 1000]
            nearest = np.abs(mz[:, None] - wanted).argmin(axis=0)
            same_mz = np.abs(mz[nearest] / wanted - 1) < 15e-6
            alike += list(same_mz & (np.abs(height[nearest] / high - 1) < 0.15))
    assert len(alike) > 150 and np.mean(alike) > 0.95
