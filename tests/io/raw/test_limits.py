"""Files past the limits are refused by a process whose memory and CPU time are capped."""

import base64
import gzip
import json
import os
import re
import subprocess
import sys
import zlib

import numpy as np
import pytest
from support.clean import TIMES, clean_spectra
from support.run_files import Spelling, mzml_bytes, mzxml_bytes

from peaksift.tools.simulate.mzml import FileEncoding, SimulatedSpectrum, write_mzml

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")

CAPPED_LOADER = """
import json, re, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (40, 40))
from peaksift.core.errors import InputError
from peaksift.io.raw.load import load_run
said = {}
for path in sys.argv[1:]:
    try:
        said[path] = f"{len(load_run(path, 'auto')[0].mz)} points"
    except InputError as error:
        said[path] = str(error)
peak_kb = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
print(json.dumps([said, peak_kb, sorted(sys.modules)]))
"""
SPECTRA = clean_spectra(times=TIMES[199:201])
MZML, MZXML = mzml_bytes(SPECTRA), mzxml_bytes(SPECTRA)
MEBIBYTE = 1 << 20


def load_capped(paths):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", CAPPED_LOADER, *map(str, paths)]
    done = subprocess.run(command, capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def zeros_in_zlib(mebibytes):
    """Without the work of compressing them: a flushed block can be repeated."""
    stream = zlib.compressobj(9)
    first, block = (
        stream.compress(bytes(MEBIBYTE)) + stream.flush(zlib.Z_FULL_FLUSH) for _ in "12"
    )
    checksum = ((mebibytes * MEBIBYTE % 65521) << 16 | 1).to_bytes(4)
    return base64.b64encode(first + block * (mebibytes - 1) + b"\x03\x00" + checksum)


def in_gzip(content, mark, filler, mebibytes):
    before, after = content.split(mark, 1)
    block = gzip.compress(filler * (MEBIBYTE // len(filler)))
    return gzip.compress(before) + block * mebibytes + gzip.compress(mark + after)


def with_entity(content, definition):
    declaration, rest = content.split(b"\n", 1)
    return declaration + b"<!DOCTYPE a [%b]>" % definition + rest.replace(b'="1"', b'="&e9;"')


def hostile_files(secret):
    laughs = b'<!ENTITY e0 "1">' + b"".join(
        b'<!ENTITY e%d "%b">' % (i + 1, b"&e%d;" % i * 10) for i in range(9)
    )
    outside = b'<!ENTITY e9 SYSTEM "%b">' % secret.as_uri().encode()
    deep = b"<a>" * 100_000 + b"</a>" * 100_000
    array, many = rb"(?<=<binary>)[^<]+", mzml_bytes(SPECTRA * 50)
    bulky_scan = b'<scan msLevel="0">' + b" " * (MEBIBYTE - 25) + b"</scan>"
    utf16 = with_entity(MZML, laughs).decode().replace("utf-8", "utf-16").encode("utf-16")
    quoted = mzml_bytes(SPECTRA, Spelling(quote="'"))
    return {
        "laughs.mzML": (with_entity(MZML, laughs), "DOCTYPE"),
        "laughs.mzXML": (with_entity(MZXML, laughs), "DOCTYPE"),
        "laughs16.mzML": (utf16, "DOCTYPE"),
        "outside.mzML": (with_entity(MZML, outside), "DOCTYPE"),
        "deep_head.mzML": (MZML.replace(b"<run", deep + b"<run"), "nested"),
        "deep_scan.mzML": (MZML.replace(b"<scanList", deep + b"<scanList"), "nested"),
        "deep_end.mzML": (MZML.replace(b"</run>", deep + b"</run>"), "nested"),
        "deep.mzXML": (MZXML.replace(b"</scan>", deep + b"</scan>"), "nested"),
        "tags.mzML": (MZML.replace(b"<scanList", b"<a/>" * 300_000 + b"<scanList"), "tags"),
        "stated.mzML": (re.sub(rb'(?<=ArrayLength=")\d+', b"4000000000", MZML), "values"),
        "stated_more.mzML": (re.sub(rb'(?<=ArrayLength=")\d+', b"9" * 30, MZML), "values"),
        "array.mzML": (re.sub(array, zeros_in_zlib(4000), MZML, count=1), "values"),
        "array_general.mzML": (re.sub(array, zeros_in_zlib(4000), quoted, count=1), "values"),
        "array.mzXML": (re.sub(rb'(?<=zlib">)[^<]+', zeros_in_zlib(4000), MZXML), "values"),
        "arrays.mzML": (re.sub(array, zeros_in_zlib(8), many), "points"),
        "spaces.mzML.gz": (in_gzip(MZML, b"<scanList", b" ", 4000), "one spectrum"),
        "value.mzXML.gz": (in_gzip(MZXML, b'" byteOrder', b"1", 4000), "one tag"),
        "scans.mzXML.gz": (in_gzip(MZXML, b"</msRun>", bulky_scan, 2000), "unpacks to"),
    }


def test_hostile_files_are_refused_within_the_caps(tmp_path):
    (tmp_path / "secret").write_text("hidden words")
    files = hostile_files(tmp_path / "secret")
    for name, (content, _) in files.items():
        (tmp_path / name).write_bytes(content)
    said, _, _ = load_capped(tmp_path / name for name in files)
    for name, (_, cause) in files.items():
        message = said[str(tmp_path / name)]
        assert name in message and cause in message and "hidden words" not in message, name


def test_large_run_needs_little_memory_and_no_heavy_library(tmp_path):
    mz, intensity = np.linspace(100, 900, 3000)[::-1], np.ones(3000)
    spectra = [SimulatedSpectrum(float(scan), mz, intensity) for scan in range(2100)]
    path = write_mzml(tmp_path / "large.mzML", spectra, FileEncoding(compress=False))
    assert path.stat().st_size > 100e6
    said, peak_kb, modules = load_capped([path])
    assert said[str(path)] == "6300000 points"
    assert peak_kb < 200 * 1024
    assert not {"pandas", "scipy", "numba", "pyteomics", "lxml"} & set(modules)
