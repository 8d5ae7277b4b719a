"""mzML as converters write it, read by searching its bytes instead of parsing its XML.

Whatever only an XML parser reads for certain (comments, other quotes, prefixes, UTF-16, broken
structure) raises `Unusual`, and is left to the general reader.
"""

import codecs
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from peaksift.io.runs import limits
from peaksift.io.runs.faults import RunFault, incomplete
from peaksift.io.runs.mzml_terms import (
    SCAN_TERMS,
    ArrayFormat,
    StoredArray,
    array_format,
    make_spectrum,
)
from peaksift.io.runs.spectrum import Spectrum, whole_number
from peaksift.io.runs.xml_guard import GuardedParser, spectrum_too_large

_END = b"</spectrum>"
_WANTED = "|".join(sorted(term.removeprefix("MS:100") for term in SCAN_TERMS)).encode()
_SCAN_TERM = re.compile(rb' accession="MS:100(?:%b)"(?:[^>"]++|"[^"]*+")*+' % _WANTED)
_ATTRIBUTE = re.compile(r'\s(\w++)\s*+=\s*+"([^"]*+)"')
_ACCESSION = re.compile(rb' accession="([^"]*+)"')
_GROUP = re.compile(rb'<referenceableParamGroup id="([^"]*+)"\s*+>(.*)', re.DOTALL)
_GROUP_REFERENCE = re.compile(rb'<referenceableParamGroupRef ref="([^"]*+)"\s*+/>')
_SPECTRUM_TAG = re.compile(rb'\s*+<spectrum((?: \w++="[^"]*+")++)\s*+>')
_ARRAY_TAG = re.compile(
    rb"\s*+(?:<binaryDataArrayList[^<>]*+>\s*+)?<binaryDataArray(?:\s[^<>]*+)?>"
)
_ARRAY_END = re.compile(rb"(?:/>|</binary>)\s*+</binaryDataArray>")
_ARRAYS_END = re.compile(rb"\s*+(?:<binaryDataArrayList[^<>]*+>\s*+)?</binaryDataArrayList>\s*+")
_FIRST_RECORD = re.compile(rb"<spectrum[\s>]|<chromatogramList")
_TAIL = re.compile(rb"\s*+(?:</spectrumList>|<chromatogramList)")
_NOT_PLAIN = re.compile(rb"GroupRef|<\?|<spectrum[\s>]|<cvParam[^ ]|&#|<\w++:")
_NUMERALS = b"0123456789.+-"
_MOST_REFERENCES = 16
_MOST_MARKUP_BYTES = 1 << 20


class Unusual(Exception):
    """The file needs an XML parser."""


def read_spectra(blocks: Iterable[bytes]) -> Iterator[Spectrum]:
    """The spectra of a file, from its bytes."""
    pieces = _split(blocks)
    piece = next(pieces)
    first = _FIRST_RECORD.search(piece, 0, _MOST_MARKUP_BYTES)
    if not first:
        raise Unusual
    head, piece = piece[: first.start()], piece[first.start() :]
    parser = _Parser(head)
    for following in pieces:
        yield parser.spectrum(piece)
        piece = following
    if b"</mzML" not in piece:
        raise incomplete()
    closing = b"</indexedmzML>" if b"<indexedmzML" in head else b"</mzML>"
    if not piece.rstrip().endswith(closing) or not _TAIL.match(piece):
        raise Unusual


def _split(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """What lies before, between and after the spectra's end tags."""
    pending = bytearray()
    for block in blocks:
        if b"\0" in block:
            raise Unusual
        searched = max(len(pending) - len(_END), 0)
        pending += block
        end = pending.rfind(_END, searched)
        if end >= 0:
            whole = bytes(memoryview(pending)[:end])
            del pending[: end + len(_END)]
            yield from whole.split(_END)
        elif len(pending) > limits.SPECTRUM_BYTES:
            raise spectrum_too_large()
    yield bytes(pending)


def _check(markup: bytes) -> None:
    """Make sure that searching finds all that a parser would, and that the limits hold."""
    if b"<!" in markup or len(markup) > _MOST_MARKUP_BYTES:
        raise Unusual
    try:
        GuardedParser(encoding="latin-1").feed(markup)
    except RunFault:
        raise Unusual from None  # the general reader can say where in the file


class _Parser:
    """Reads spectra, knowing the file's groups of terms and the array formats met so far."""

    def __init__(self, head: bytes) -> None:
        _check(head.removeprefix(codecs.BOM_UTF8).lstrip())
        matches = map(_GROUP.search, head.split(b"</referenceableParamGroup>")[:-1])
        self._groups = {match[1]: match[2] for match in matches if match}
        if len(self._groups) != head.count(b"<referenceableParamGroup "):
            raise Unusual
        self._formats: dict[bytes, ArrayFormat] = {}
        self._layouts: set[int] = set()

    def spectrum(self, text: bytes) -> Spectrum:
        tag = _SPECTRUM_TAG.match(text)
        if not tag:
            raise Unusual
        arrays_start = text.find(b"<binaryDataArrayList", tag.end())
        markup = self._plain(text[tag.end() : arrays_start if arrays_start >= 0 else None])
        terms = {}
        for match in reversed(list(_SCAN_TERM.finditer(markup))):  # so that the first one counts
            accession, meaning = _term(markup[markup.rfind(b"<", 0, match.start()) : match.end()])
            terms[accession] = meaning
        attributes = _attributes(tag[1])
        arrays = self._arrays(text, arrays_start) if arrays_start >= 0 else []
        length = whole_number(attributes.get("defaultArrayLength"), "an array's length")
        return make_spectrum(attributes.get("id", ""), terms, arrays, length)

    def _arrays(self, text: bytes, position: int) -> list[StoredArray]:
        arrays: list[StoredArray] = []
        while tag := _ARRAY_TAG.match(text, position):
            binary = text.find(b"<binary", tag.end())
            if text.startswith(b"<binary>", binary):
                start = binary + len(b"<binary>")
                stop = text.find(b"<", start)
            else:
                start = stop = text.find(b"/>", binary, binary + len(b"<binary />"))
            end = _ARRAY_END.match(text, stop)
            if min(binary, stop) < 0 or not end or text.find(b"&", start, stop) >= 0:
                raise Unusual
            arrays.append((self._format(text[tag.end() : binary]), text[start:stop]))
            position = end.end()
        if not _ARRAYS_END.fullmatch(text, position):
            raise Unusual
        return arrays

    def _format(self, markup: bytes) -> ArrayFormat:
        if markup not in self._formats:
            accessions = _ACCESSION.findall(self._plain(markup))
            self._formats[markup] = array_format([term.decode("latin-1") for term in accessions])
        return self._formats[markup]

    def _plain(self, markup: bytes) -> bytes:
        """The markup with its groups of terms put in, checked once for each layout."""
        if self._groups:
            markup = _GROUP_REFERENCE.sub(self._group, markup, count=_MOST_REFERENCES)
        layout = hash(markup.translate(None, _NUMERALS))
        if layout not in self._layouts:
            _check(b"<a>" + markup)
            hidden = markup.count(b"cvParam ") != markup.count(b' accession="')
            if hidden or _NOT_PLAIN.search(markup):
                raise Unusual
            self._layouts.add(layout)
        return markup

    def _group(self, reference: re.Match[bytes]) -> bytes:
        return self._groups.get(reference[1], reference[0])


@lru_cache(maxsize=256)
def _term(tag: bytes) -> tuple[str, tuple[str, str]]:
    attributes = _attributes(tag)
    if not tag.startswith(b"<cvParam ") or b"='" in tag or "accession" not in attributes:
        raise Unusual
    unit = attributes.get("unitAccession") or attributes.get("unitName", "")
    return attributes["accession"], (attributes.get("value", ""), unit)


def _attributes(tag: bytes) -> dict[str, str]:
    return dict(_ATTRIBUTE.findall(tag.decode("latin-1")))
