"""The records of an MSP or MGF file, one at a time, as a library can be larger than the memory."""

import gzip
import io
import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain, islice
from typing import IO

from peaksift.core.errors import InputError
from peaksift.io.atomic import PathLike
from peaksift.io.delimited.text import marked_encoding

_LINES_FOR_FORMAT = 2000
_BYTES_FOR_ENCODING = 400
_BLANK = " \t\n\f\xa0\ufeff\0\x1a"
_PEAK_STARTS = frozenset("0123456789.(")
_COMMENT_STARTS = frozenset("#;!/")


@dataclass
class Record:
    """Fields by their names in bare lower case, and the lines of peaks. `line` is its first."""

    line: int
    fields: dict[str, str] = field(default_factory=dict)
    peaks: list[str] = field(default_factory=list)
    is_cut_off: bool = False


def read_records(path: PathLike) -> Iterator[Record]:
    """The format is told from the content. Bytes that are not UTF-8 are kept as surrogates."""
    try:
        with _open(path) as file:
            first = list(islice(file, _LINES_FOR_FORMAT))
            if any("\0" in line.rstrip("\0") for line in first):
                raise InputError(f"{path} is no spectral library: it is not an MSP or MGF text.")
            is_mgf = any(line.strip(_BLANK).upper() == "BEGIN IONS" for line in first)
            yield from (_mgf if is_mgf else _msp)(chain(first, file))
    except (OSError, EOFError, zlib.error, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"The library {path} cannot be read: {cause}.") from error


def _open(path: PathLike) -> IO[str]:
    with open(path, "rb") as file:
        start = file.read(4)
    if start == b"PK\x03\x04":
        raise InputError(f"{path} is a zip archive or a workbook. Give the MSP or MGF file itself.")
    stream = gzip.GzipFile(path) if start.startswith(b"\x1f\x8b") else open(path, "rb")  # noqa: SIM115
    encoding = marked_encoding(stream.read(_BYTES_FOR_ENCODING)) or "utf-8"
    stream.seek(0)
    return io.TextIOWrapper(stream, encoding, errors="surrogateescape")


@lru_cache(maxsize=1024)
def field_name(text: str) -> str:
    """`Precursor_type`, `PRECURSORTYPE` and `precursor type` are one field."""
    return re.sub(r"[^a-z0-9#]", "", text.lower())


def _msp(lines: Iterable[str]) -> Iterator[Record]:
    """A record ends where fields begin again, as the blank line between two is often missing."""
    record, is_closed = None, True
    for number, line in enumerate(lines, 1):
        if line[0] not in _PEAK_STARTS:
            line = line.strip(_BLANK)
            if not line or line[0] in _COMMENT_STARTS:
                is_closed = is_closed or (record is not None and "numpeaks" in record.fields)
                continue
        if line[0] in _PEAK_STARTS and (":" not in line or '"' in line or is_closed):
            if record:
                record.peaks.append(line)
                is_closed = True
            continue
        key, colon, value = line.partition(":")
        if not colon:
            if record and (record.peaks or "numpeaks" in record.fields):
                record.peaks.append(line)
            continue
        key = field_name(key)
        if record is None or is_closed or (key == "name" and key in record.fields):
            if record:
                yield record
            record, is_closed = Record(number), False
        record.fields.setdefault(key, value)
    if record:
        yield record


def _mgf(lines: Iterable[str]) -> Iterator[Record]:
    record = None
    for number, line in enumerate(lines, 1):
        if record and line[0] in _PEAK_STARTS and "=" not in line:
            record.peaks.append(line)
            continue
        line = line.strip(_BLANK)
        key, equals, value = line.partition("=")
        if line.upper() == "BEGIN IONS":
            if record:
                yield record
            record = Record(number, is_cut_off=True)
        elif not record or not line or line[0] in _COMMENT_STARTS:
            continue
        elif line.upper() == "END IONS":
            record.is_cut_off = False
            yield record
            record = None
        elif equals:
            record.fields.setdefault(field_name(key), value)
        elif record.peaks or line[0] in _PEAK_STARTS:
            record.peaks.append(line)
    if record:
        yield record
