"""The text of a file that a user hands in, whatever its encoding and line ends."""

import codecs
import gzip
import io
import re
import unicodedata
import zlib
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path

from peaksift.core.errors import InputError
from peaksift.core.notes import warn
from peaksift.io.atomic import PathLike

MAX_BYTES = 2 << 30  # ten times a table of 20,000 features in 1,000 samples

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = (
    *(f"cp{number}" for number in (*range(1250, 1259), 874, 932, 936, 949, 950, 850)),
    "mac-roman",
)
_NEARBY_FILES = 5000
_SAVE_AS_UTF8 = 'Save it as UTF-8 (in Excel: "CSV UTF-8").'


def read_text(path: PathLike) -> str:
    """The file's text with `\\n` line ends. A guessed code page is shown in a warning."""
    return decode(read_bytes(path), str(path))


def read_bytes(path: PathLike) -> bytes:
    """The file's bytes, unpacked if they are gzip."""
    try:
        if Path(path).stat().st_size > MAX_BYTES:
            raise _too_large(path)
        data = Path(path).read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path} does not exist.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    return _unpacked(data, path) if data.startswith(b"\x1f\x8b") else data


def _unpacked(data: bytes, path: PathLike) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as stream:
            # Measured before it is kept, so that a refusal costs no memory.
            while stream.read(1 << 22):
                if stream.tell() > MAX_BYTES:
                    raise _too_large(path)
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path} is incomplete or damaged: {error}.") from error


def _too_large(path: PathLike) -> InputError:
    return InputError(f"{path} holds more than {MAX_BYTES >> 20} MiB, the limit for a table.")


def decode(data: bytes, source: str) -> str:
    """The text in `data`, with `\\n` line ends. `source` is the path that it came from."""
    encoding = marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or b"\0" in data:
            raise InputError(f"{source} is damaged, or is not a text file.") from error
        text = _by_file_names(data, Path(source).parent) or _as_western(data, source)
    text = text.rstrip("\0\x1a").replace("\ufeff", "")
    if "\0" in text:
        raise InputError(f"{source} is damaged, or is not a text file.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def marked_encoding(data: bytes) -> str | None:
    """What a byte-order mark says, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _by_file_names(data: bytes, folder: Path) -> str | None:
    """The text in the code page in which it names the most files that lie near it."""
    paths = islice(chain(folder.glob("*"), folder.glob("*/*")), _NEARBY_FILES)
    stems = {unicodedata.normalize("NFC", path.name).partition(".")[0] for path in paths}
    names = [stem for stem in stems if not stem.isascii()]
    found = {
        page: sum(name.encode(page, "namereplace") in data for name in names)
        for page in _CODE_PAGES
    }
    readings = []
    for page in (page for page in found if found[page] == max(found.values()) > 0):
        with suppress(UnicodeDecodeError):
            readings.append(data.decode(page))
    return readings[0] if len(set(readings)) == 1 else None


def _as_western(data: bytes, source: str) -> str:
    """Western Windows text, which no file marks as such; other scripts cannot be told apart."""
    text = data.decode("cp1252", errors="replace")
    # Western words have few accented letters in a row; Cyrillic, Greek and Asian ones only those.
    foreign = re.search(r"[^\x00-\x7f\xa0]{3}|\ufffd|[ÂÃ][\x80-\xbf]", text)
    found = foreign or re.search(r"[^\x00-\x7f]", text)
    assert found is not None
    line = len(data[: found.start() + 1].splitlines())
    before = re.split(r"[\t,;\r\n]", text[max(found.start() - 30, 0) : found.start()])[-1]
    word = before + re.split(r"[\t,;\r\n]", text[found.start() : found.start() + 30])[0]
    if foreign:
        raise InputError(
            f"{source} is not UTF-8, and its encoding cannot be told: as Western Windows text, "
            f"line {line} reads {word!r}. {_SAVE_AS_UTF8}"
        )
    warn(
        f"{source} is not UTF-8, and was read in the Windows-1252 encoding: "
        f"line {line} has {word!r}.",
        f"Check that spelling. If it is wrong: {_SAVE_AS_UTF8}",
    )
    return text
