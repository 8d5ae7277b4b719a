"""The cells of an Excel workbook, as text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from peaksift.core.errors import InputError
from peaksift.core.notes import warn
from peaksift.io.delimited.text import MAX_BYTES

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_BLOCK_BYTES = 1 << 22
_MAX_ROWS = 1 << 20  # Excel's own limit
_UNCALCULATED = re.compile(
    rb'(?<!t="str")><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)  # "str" may be empty
_SAVE_AS = "Save it as .xlsx, with no password, or as CSV."


def read_worksheets(data: bytes, source: str) -> dict[str, list[list[str]]]:
    """The rows of each visible worksheet, by its name."""
    import openpyxl

    if not data.startswith(SIGNATURES[0]):
        raise InputError(f"{source} is an old (.xls) or a protected workbook. {_SAVE_AS}")
    try:
        _check_parts(data, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: list(_rows(sheet)) for sheet in visible}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(f"{source} is damaged, or is not an Excel workbook. {_SAVE_AS}") from error


def _check_parts(data: bytes, source: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise InputError(f"{source} unpacks to more than {MAX_BYTES >> 20} MiB, the limit.")
        uncalculated = False
        for name in archive.namelist():
            with archive.open(name) as part:
                block = b""
                while more := part.read(_BLOCK_BYTES):
                    block = block[-256:] + more  # what is sought may span two blocks
                    if b"<!DOCTYPE" in block.replace(b"\0", b""):  # in UTF-16 too
                        raise InputError(f"{source} defines XML entities, and is not read.")
                    uncalculated |= bool(_UNCALCULATED.search(block))
    if uncalculated:
        warn(
            f"{source} has formulas that were never calculated; they are read as empty cells.",
            "Open it in a spreadsheet program and save it.",
        )


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some writers state a wrong size, which would cut the table
    for row in islice(sheet.iter_rows(), _MAX_ROWS):
        yield [_text(cell) for cell in row]


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, int | float) and value == int(value) and abs(value) < 1e15:
        shown_digits = re.fullmatch("0+", cell.number_format or "")  # 7 shown as 007
        return str(int(value)).zfill(len(shown_digits[0]) if shown_digits else 0)
    return str(value)
