"""Seeded fuzzing: valid files read as pyteomics reads them, and broken ones are refused."""

import struct
import warnings
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.clean import TIMES, clean_run, clean_spectra
from support.run_files import (
    Spelling,
    mzml_bytes,
    mzxml_bytes,
    numpress_integers,
    numpress_linear,
    read_with_pyteomics,
    write,
    write_andi,
)

from peaksift.core.errors import InputError
from peaksift.io.raw import mzml_fast, numpress
from peaksift.io.raw.faults import RunFault
from peaksift.io.raw.formats import read_spectra
from peaksift.io.raw.header import survey_runs
from peaksift.io.raw.load import load_run
from peaksift.io.raw.summary import summarize_run
from peaksift.tools.simulate.mzml import SimulatedSpectrum


@st.composite
def spectra(draw):
    points = draw(st.lists(st.tuples(st.floats(50, 2000), st.floats(0, 1e9)), max_size=6))
    mz, intensity = np.array(points).reshape(-1, 2).T
    level = draw(st.sampled_from([1, 1, 2]))
    polarity = draw(st.sampled_from(["positive", "negative"]))
    precursor = draw(st.floats(50, 2000)) if level == 2 else None
    seconds = draw(st.floats(0, 1e4))
    return SimulatedSpectrum(seconds, mz, intensity, level, polarity, precursor_mz=precursor)


SPELLINGS = st.builds(
    Spelling,
    seed=st.integers(0, 99),
    bits=st.sampled_from([32, 64]),
    compress=st.booleans(),
    minutes=st.booleans(),
    groups=st.booleans(),
    shuffled_attributes=st.booleans(),
    gap=st.sampled_from(["", "\n  ", "\r\n\t"]),
    quote=st.sampled_from('"""\''),
    comments=st.booleans(),
    wrapped_base64=st.booleans(),
    prefix=st.sampled_from(["", "", "", "ms:"]),
    encoding=st.sampled_from(["utf-8", "utf-8", "iso-8859-1", "utf-16"]),
    indexed=st.booleans(),
)
WRITERS = {"a.mzML": mzml_bytes, "a.mzML.gz": mzml_bytes, "a.mzXML": mzxml_bytes}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzzing")


@pytest.mark.parametrize("name", WRITERS)
@given(written=st.lists(spectra(), min_size=1, max_size=5), spelling=SPELLINGS)
def test_valid_files_read_as_in_pyteomics(folder, name, written, spelling):
    path = write(folder / name, WRITERS[name](written, spelling))
    rows = zip(read_spectra(path), read_with_pyteomics(path), written, strict=True)
    for (scan, mz, intensity), (level, seconds, their_mz, their_intensity), source in rows:
        assert (scan.level, scan.seconds) == (level, pytest.approx(seconds))
        np.testing.assert_array_equal(mz, their_mz)
        np.testing.assert_array_equal(intensity, their_intensity)
        assert scan.polarity == source.polarity
        np.testing.assert_equal(scan.precursor_mz, source.precursor_mz or np.nan)
    assert not any("incomplete" in problem for problem in survey_runs([path], "auto")[1])


@pytest.mark.parametrize("block_bytes", [7, 101, 1 << 18])
def test_ordinary_spellings_stay_on_the_fast_path(block_bytes):
    written = clean_spectra(times=TIMES[195:205])
    spelling = Spelling(groups=True, shuffled_attributes=True, wrapped_base64=True, indexed=True)
    content = mzml_bytes(written, spelling)
    blocks = [content[i : i + block_bytes] for i in range(0, len(content), block_bytes)]
    read = [one.mz.tolist() for one in mzml_fast.read_spectra(blocks)]
    assert read == [one.mz.tolist() for one in written]


def test_general_reader_takes_over_where_the_fast_path_stops(tmp_path):
    written = clean_spectra(times=TIMES[195:205])
    content = mzml_bytes(written).replace(b'value="100.0"', b"value='100.0'")
    read = read_spectra(write(tmp_path / "a.mzML", content))
    assert [one.scan.seconds for one in read] == TIMES[195:205].tolist()


PIECES = st.sampled_from(
    [b"", b"<", b">", b'"', b"&", b"-", b"9" * 30, b"1e400", b"nan", b"\xff", b"\0", b"<!--"]
) | st.binary(min_size=1, max_size=4)
EDITS = st.lists(
    st.tuples(st.integers(0, 2**32), st.integers(0, 12), PIECES), min_size=1, max_size=3
)


@pytest.fixture(scope="module")
def originals(folder):
    times = TIMES[198:202]
    return {
        "b.mzML": mzml_bytes(clean_spectra(times=times), Spelling(groups=True, compress=False)),
        "c.mzML": mzml_bytes(clean_spectra(times=times), Spelling(quote="'")),
        "b.mzML.gz": write(folder / "b.gz", mzml_bytes(clean_spectra(times=times))).read_bytes(),
        "b.mzXML": mzxml_bytes(clean_spectra(times=times)),
        "b.cdf": write_andi(folder / "b.cdf", clean_run(times=times), 2.0).read_bytes(),
    }


@pytest.mark.parametrize("name", ["b.mzML", "c.mzML", "b.mzML.gz", "b.mzXML", "b.cdf"])
@settings(max_examples=100)
@given(edits=EDITS)
def test_broken_files_give_a_valid_run_or_a_refusal(folder, originals, name, edits):
    content, path = originals[name], folder / name
    for place, length, piece in edits:
        start = place * 7919 % len(content)
        content = content[:start] + piece + content[start + (length or len(piece)) :]
    path.write_bytes(content)
    assert all(name in problem for problem in survey_runs([path], "auto")[1])
    with suppress(InputError):
        summarize_run(path)
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        run, _ = load_run(path, "auto")
        assert np.all(np.diff(run.times) > 0) and np.isfinite(run.times).all()
        assert np.isfinite(run.mz + run.intensity).all() and run.offsets[-1] == len(run.mz)


@given(st.lists(st.integers(0, 2**32 - 1) | st.integers(0, 20)))
def test_numpress_counts_come_back(values):
    assert numpress.decode_pic(numpress_integers(values)).tolist() == values


@given(st.lists(st.floats(0, 2000)))
def test_numpress_linear_values_come_back(values):
    decoded = numpress.decode_linear(numpress_linear(values, 1e5))
    np.testing.assert_allclose(decoded, values, atol=0.51e-5, rtol=0)


@pytest.mark.parametrize(
    "decode", [numpress.decode_linear, numpress.decode_pic, numpress.decode_slof]
)
@given(scale=st.floats(), body=st.binary(max_size=30), keep=st.integers(0, 40))
def test_broken_numpress_gives_values_or_a_fault(decode, scale, body, keep):
    with suppress(RunFault):
        assert len(decode((struct.pack(">d", scale) + body)[:keep])) <= 2 * keep
