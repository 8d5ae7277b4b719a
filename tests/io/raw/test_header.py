from dataclasses import replace
from datetime import UTC, datetime

import pytest
from support.clean import TIMES, clean_run, clean_spectra
from support.run_files import Spelling, mzml_bytes, mzxml_bytes, write, write_andi

from peaksift.core.errors import InputError
from peaksift.io.raw.header import read_header, survey_runs
from peaksift.io.raw.load import load_run
from peaksift.io.raw.names import is_run, is_vendor, run_name
from peaksift.tools.simulate.mzml import write_mzml

SPECTRA = clean_spectra(times=TIMES[180:220])
NEGATIVE = [replace(one, polarity="negative") for one in SPECTRA]


def test_start_times_of_all_formats_can_be_compared(tmp_path):
    mzml = write_mzml(tmp_path / "a.mzML.gz", SPECTRA, started=datetime(2024, 1, 31, 8, 30))
    zoneless = write(
        tmp_path / "b.mzML",
        mzml_bytes(SPECTRA).replace(b' id="r"', b' startTimeStamp="2024-01-31T08:30:00"'),
    )
    andi = write_andi(tmp_path / "a.cdf", clean_run())
    times = {read_header(path).start_time for path in (mzml, zoneless, andi)}
    assert times == {datetime(2024, 1, 31, 8, 30, tzinfo=UTC)}
    assert read_header(write(tmp_path / "a.mzXML", mzxml_bytes(SPECTRA))).start_time is None


def test_good_runs_have_no_problems(tmp_path):
    paths = [
        write_mzml(tmp_path / "a.mzML", SPECTRA),
        write(tmp_path / "wrong_name.mzML", mzxml_bytes(SPECTRA)),
        write(tmp_path / "utf16.mzML", mzml_bytes(SPECTRA, Spelling(encoding="utf-16"))),
        write(tmp_path / "code_page.mzML", mzml_bytes(SPECTRA).replace("é".encode(), b"\xe9")),
        write_andi(tmp_path / "a.cdf", clean_run()),
    ]
    assert survey_runs(paths, "auto")[1] == survey_runs(paths, "positive")[1] == []
    assert all(len(load_run(path, "auto")[0].times) >= len(SPECTRA) for path in paths)


def test_all_problems_are_reported_together(tmp_path):
    mobility = b'<cvParam accession="MS:1002476" name="drift time" value="3.2"/></scan>'
    whole_gzip = write_mzml(tmp_path / "whole.mzML.gz", SPECTRA).read_bytes()
    files = {
        "cut.mzML": (mzml_bytes(SPECTRA)[:-2000], "incomplete"),
        "cut.mzXML": (mzxml_bytes(SPECTRA)[:-2000], "incomplete"),
        "cut.mzML.gz": (whole_gzip[:-200], "incomplete"),
        "empty.mzML": (b"", "empty"),
        "frames.mzML": (mzml_bytes(SPECTRA).replace(b"</scan>", mobility), "scanSumming"),
        "ms2.mzML": (mzml_bytes([replace(one, level=2) for one in SPECTRA]), "no MS1"),
        "unitless.mzML": (mzml_bytes(SPECTRA).replace(b" unit", b" other"), "no unit"),
        "grid.mzML": (mzml_bytes(SPECTRA).replace(b"MS:1000574", b"MS:1003826"), "compression"),
        "my run.RAW": (bytes(range(99)), "msconvert 'my run.RAW' --mzML"),
        "renamed.mzML": (b"\x01\xa1" + "Finnigan".encode("utf-16-le"), "vendor"),
        "page.mzML": (b"<html><body>Not found</body></html>", "'html'"),
        "pointer.mzML": (b"version https://git-lfs", "Git LFS"),
    }
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    (tmp_path / "folder.d").mkdir()
    causes = {name: cause for name, (_, cause) in files.items()}
    causes |= {"folder.d": "msconvert folder.d", "absent.mzML": "does not exist"}
    problems = survey_runs([tmp_path / name for name in causes], "auto")[1]
    for problem, (name, cause) in zip(problems, causes.items(), strict=True):
        assert problem.startswith(str(tmp_path / name)) and cause in problem
        with pytest.raises(InputError) as refusal:
            load_run(tmp_path / name, "auto")
        assert str(refusal.value) == problem


def test_runs_of_two_polarities_are_told_apart(tmp_path):
    paths = [write_mzml(tmp_path / "p.mzML", SPECTRA), write_mzml(tmp_path / "n.mzML", NEGATIVE)]
    assert survey_runs(paths, "auto") == ({paths[0]: {"positive"}, paths[1]: {"negative"}}, [])
    [problem] = survey_runs(paths, "negative")[1]
    assert "p.mzML has only positive" in problem


def test_polarity_that_starts_late_is_found(tmp_path):
    path = write_mzml(tmp_path / "a.mzML", SPECTRA + NEGATIVE)
    assert survey_runs([path], "negative")[1] == []
    assert survey_runs([path], "auto") == ({path: {"positive", "negative"}}, [])


@pytest.mark.parametrize(
    "name, stem, run, vendor",
    [
        ("a.b.MZML.GZ", "a.b", True, False),
        ("007.mzxml", "007", True, False),
        ("x.CDF", "x", True, False),
        ("x.wiff", "x", False, True),
        ("notes.txt", "notes.txt", False, False),
    ],
)
def test_names(name, stem, run, vendor):
    assert (run_name(name), is_run(name), is_vendor(name)) == (stem, run, vendor)
