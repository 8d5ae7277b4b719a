"""An XML parser that keeps to the limits, and never expands or fetches an entity."""

from collections.abc import Callable, Iterable
from xml.parsers import expat

from peaksift.io.raw import limits
from peaksift.io.raw.faults import RunFault, damaged, incomplete, too_large

_RECORDS = frozenset({"spectrum", "chromatogram", "scan", "offset"})
_TAGS_PER_REFERENCE = 500  # a reference brings in a whole group of terms


def spectrum_too_large() -> RunFault:
    """One spectrum's XML passes the limit."""
    return too_large(f"one spectrum takes over {limits.SPECTRUM_BYTES // limits.MEBIBYTE} MB")


class GuardedParser:
    """Calls `start(name, attributes)`, `end(name)` and `text(data)`; names have no prefix."""

    def __init__(
        self,
        start: Callable[[str, dict[str, str]], None] | None = None,
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
        encoding: str | None = None,
    ) -> None:
        self._on_start, self._on_end = start, end
        self._depth = self._tags = self._fed = self._record_start = 0
        self._parser = expat.ParserCreate(encoding)
        self._parser.buffer_text = True
        self._parser.StartDoctypeDeclHandler = _refuse_document_type
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = text

    def feed(self, block: bytes) -> None:
        """Parse the next bytes."""
        try:
            self._parser.Parse(block)
        except (expat.ExpatError, LookupError, ValueError) as error:  # or an unknown encoding
            raise damaged(f"its XML is broken ({error})") from error
        self._fed += len(block)
        if self._fed - self._parser.CurrentByteIndex > limits.TAG_BYTES:
            raise too_large(f"one tag takes over {limits.TAG_BYTES // limits.MEBIBYTE} MB")
        if self._fed - self._record_start > limits.SPECTRUM_BYTES:
            raise spectrum_too_large()

    def finish(self) -> None:
        """Make sure that the document has ended."""
        try:
            self._parser.Parse(b"", True)
        except expat.ExpatError:
            raise incomplete() from None

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        self._depth += 1
        self._tags += _TAGS_PER_REFERENCE if name == "referenceableParamGroupRef" else 1
        if name in _RECORDS:
            self._tags, self._record_start = 0, self._fed
        if self._depth > limits.NESTING_DEPTH:
            raise too_large(f"its XML is nested over {limits.NESTING_DEPTH} deep")
        if self._tags > limits.SPECTRUM_TAGS:
            raise too_large(f"one spectrum has over {limits.SPECTRUM_TAGS:,} tags")
        if self._on_start:
            self._on_start(name, attributes)

    def _end(self, tag: str) -> None:
        self._depth -= 1
        if self._on_end:
            self._on_end(tag.rpartition(":")[2])


def _refuse_document_type(*_: object) -> None:
    raise RunFault(
        "has a DOCTYPE, which no converter writes. It can define XML entities, so it is not read."
    )


def check_document(blocks: Iterable[bytes]) -> None:
    """Make sure that a document is whole, well formed and within the limits."""
    parser = GuardedParser()
    for block in blocks:
        parser.feed(block)
    parser.finish()


def opening_tags(start_of_file: bytes) -> dict[str, dict[str, str]]:
    """The attributes of the first element of each name, as far as the bytes can be parsed."""
    tags: dict[str, dict[str, str]] = {}

    def remember(name: str, attributes: dict[str, str]) -> None:
        tags.setdefault(name, attributes)

    wide = b"\0" in start_of_file[:4]
    # Latin-1 takes any byte: converters write file names in the code page, whatever they declare.
    parser = GuardedParser(remember, encoding=None if wide else "latin-1")
    try:
        parser.feed(start_of_file.removeprefix(b"\xef\xbb\xbf").lstrip())
    except RunFault as fault:
        if not tags and not fault.__cause__:
            raise
    return tags
