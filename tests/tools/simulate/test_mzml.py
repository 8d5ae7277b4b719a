import gzip
from datetime import datetime

import numpy as np
import pytest
from pyteomics import mzml
from support.clean import PEAKS, TEST_PEAK, clean_run, clean_study, write_study

from peaksift.tools.simulate.mzml import FileEncoding, SimulatedSpectrum, write_mzml

SPECTRA = [
    SimulatedSpectrum(
        1.5, np.array([300.25, 100.5]), np.array([7.0, 0.0]), window=(100, 500), function=2
    ),
    SimulatedSpectrum(3.0, np.array([]), np.array([]), polarity="negative", centroided=False),
    SimulatedSpectrum(
        4.5, np.array([80.0]), np.array([3.0]), level=2, precursor_mz=300.25, charge=2
    ),
]


@pytest.mark.parametrize(
    "encoding",
    [FileEncoding(), FileEncoding(False, 32, 64), FileEncoding(param_groups=True, minutes=True)],
)
def test_pyteomics_reads_back_what_was_written(tmp_path, encoding):
    path = write_mzml(tmp_path / "a.mzML", SPECTRA, encoding, datetime(2024, 1, 31))
    with mzml.MzML(str(path), use_index=False) as reader:
        read = list(reader)
    for given, found in zip(SPECTRA, read, strict=True):
        time = found["scanList"]["scan"][0]["scan start time"]
        assert time * {"minute": 60, "second": 1}[time.unit_info] == pytest.approx(given.seconds)
        assert found["m/z array"].tolist() == given.mz.tolist()
        assert found["intensity array"].tolist() == given.intensity.tolist()
        assert found["ms level"] == given.level
        assert f"{given.polarity} scan" in found
        assert ("centroid spectrum" in found) == given.centroided
    assert read[0]["id"].startswith("function=2 ")
    ion = read[2]["precursorList"]["precursor"][0]["selectedIonList"]["selectedIon"][0]
    assert (ion["selected ion m/z"], ion["charge state"]) == (300.25, 2)


def test_a_gz_name_gives_the_same_file_gzipped(tmp_path):
    plain, packed = (write_mzml(tmp_path / name, SPECTRA) for name in ("a.mzML", "a.mzML.gz"))
    assert gzip.decompress(packed.read_bytes()) == plain.read_bytes()


def test_the_clean_file_holds_thirty_peaks_and_the_test_area():
    run = clean_run()
    assert len(np.unique(run.mz)) == len(PEAKS) == 30
    assert run.intensity[run.mz == TEST_PEAK.mz].sum() * 0.5 == pytest.approx(7.52e6, rel=1e-3)


def test_the_clean_study_has_a_file_for_each_row(tmp_path):
    rows = write_study(tmp_path).read_text().splitlines()[1:]
    assert [row.split("\t")[0] for row in rows] == list(clean_study())
    assert len(list(tmp_path.glob("*.mzML"))) == 13
