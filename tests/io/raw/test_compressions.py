"""mzML's zstd compressions, and terms that are not known."""

import base64
import re
import struct

import numpy as np
import pytest
import zstandard
from support.clean import TIMES, assert_same_run, clean_run, clean_spectra

from peaksift.core.errors import InputError

OPTIONS = {"times": TIMES[190:200], "noise": 300}
ARRAY = re.compile(r"MS:100052([13])(.*?)MS:1000576(.*?)<binary>(.*?)</binary>", re.S)


def shuffled(values):
    stored = values.tobytes()
    return b"".join(stored[byte :: values.itemsize] for byte in range(values.itemsize))


def dictionary(values):
    distinct, indexes = np.unique(values, return_inverse=True)
    head = struct.pack("<QQ", 16 + distinct.nbytes, len(distinct))
    return head + shuffled(distinct) + shuffled(indexes.astype(np.min_scalar_type(len(distinct))))


def packing(accession, arranged, kept=slice(None)):
    def packed(found):
        values = np.frombuffer(base64.b64decode(found[4]), {"1": "<f4", "3": "<f8"}[found[1]])
        text = base64.b64encode(zstandard.compress(arranged(values))[kept]).decode()
        return f"MS:100052{found[1]}{found[2]}{accession}{found[3]}<binary>{text}</binary>"

    return lambda text: ARRAY.sub(packed, text)


@pytest.mark.parametrize(
    "accession, arranged",
    [("MS:1003780", np.ndarray.tobytes), ("MS:1003781", shuffled), ("MS:1003782", dictionary)],
)
@pytest.mark.parametrize("quote", ['"', "'"], ids=["quick reader", "general reader"])
def test_zstd_arrays_are_read(load, accession, arranged, quote):
    def edit(text):
        return packing(accession, arranged)(text).replace('"', quote)

    run = load(clean_spectra(**OPTIONS), compress=False, edit=edit)
    assert_same_run(run, clean_run(**OPTIONS))


def test_cut_zstd_array_is_refused(load):
    edit = packing("MS:1003780", np.ndarray.tobytes, slice(-9))
    with pytest.raises(InputError, match=r"awkward.mzML is damaged"):
        load(clean_spectra(**OPTIONS), compress=False, edit=edit)


@pytest.mark.parametrize("accession", ["MS:1003089", "MS:1003826", "MS:1999999"])
def test_unknown_term_beside_zlib_is_refused(load, accession):
    other = f'<cvParam cvRef="MS" accession="{accession}" name="new" value=""/><binary>'
    with pytest.raises(InputError, match=r"awkward.mzML.*compression that is unstated or unknown"):
        load(clean_spectra(**OPTIONS), edit=lambda text: text.replace("<binary>", other))
