"""Any well-formed mzML, parsed by pyteomics.

Its arrays are decoded here, where their size is bounded and Numpress cannot abort the process.
"""

import gzip
from collections.abc import Iterator
from typing import Any

from lxml import etree
from pyteomics import mzml
from pyteomics.auxiliary import PyteomicsError

from peaksift.io.atomic import PathLike
from peaksift.io.raw.faults import damaged
from peaksift.io.raw.mzml_terms import StoredArray, array_format, make_spectrum
from peaksift.io.raw.spectrum import RawSpectrum, whole_number
from peaksift.io.raw.stream import is_gzip

_ARRAY = "stored array"


class _Reader(mzml.MzML):
    """Leaves arrays as they are stored, and uses no vocabulary."""

    def __init__(self, source: Any) -> None:
        # Given no vocabulary, pyteomics downloads one, and then refuses terms that are newer.
        super().__init__(source, use_index=False, read_schema=False, huge_tree=True, cv={})
        self.cv = None

    def _handle_binary(self, info: dict[str, Any], **_: Any) -> dict[Any, Any]:
        text = info.pop("binary")
        form = array_format(_terms(info))
        return {(_ARRAY, form.kind): (form, text if isinstance(text, str) else "")}


def read_spectra(path: PathLike) -> Iterator[RawSpectrum]:
    """The spectra of a file that has passed `xml_guard.check_document`."""
    with (gzip.open if is_gzip(path) else open)(path, "rb") as file:
        for record in _records(file):
            arrays: list[StoredArray] = [record[key] for key in record if isinstance(key, tuple)]
            length = whole_number(str(record.get("defaultArrayLength") or 0), "an array's length")
            yield make_spectrum(str(record.get("id", "")), _terms(record), arrays, length)


def _records(file: Any) -> Iterator[dict[Any, Any]]:
    try:
        for record in _Reader(file):
            yield record if isinstance(record, dict) else {}
    except (
        PyteomicsError,
        etree.Error,
        LookupError,
        ValueError,
        TypeError,
        AttributeError,
    ) as error:
        raise damaged(f"it breaks the rules of mzML ({error!r})") from error


def _terms(
    record: Any, found: dict[str, tuple[str, str]] | None = None
) -> dict[str, tuple[str, str]]:
    """Every vocabulary term in a record, however deep. Of two alike, the first counts."""
    found = {} if found is None else found
    if isinstance(record, dict):
        for key, value in record.items():
            if accession := getattr(key, "accession", None):
                first = value[0] if isinstance(value, list) else value
                unit = key.unit_accession or getattr(first, "unit_info", None) or ""
                found.setdefault(accession, (str(first), unit))
            else:
                _terms(value, found)
    elif isinstance(record, list):
        for item in record:
            _terms(item, found)
    elif accession := getattr(record, "accession", None):  # a lone term becomes its element's name
        found.setdefault(accession, ("", ""))
    return found
