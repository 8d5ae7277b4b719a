"""mzML as converters write it, cut into spectra by searching its bytes.

Whatever this cannot read for certain (other quotes, prefixes, UTF-16, broken structure) raises
`UnusualLayout`, and is left to the general reader.
"""

import codecs
import re
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator

from peaksift.io.raw import limits
from peaksift.io.raw.faults import RunFault, incomplete
from peaksift.io.raw.mzml_layout import (
    MOST_MARKUP_BYTES,
    SpectrumLayout,
    UnusualLayout,
    read_groups,
)
from peaksift.io.raw.spectrum import RawSpectrum
from peaksift.io.raw.xml_guard import GuardedParser, spectrum_too_large

_END = b"</spectrum>"
_BINARY = b"<binary>"
_FIRST_RECORD = re.compile(rb"<spectrum[\s>]|<chromatogramList")
_TAIL = re.compile(rb"\s*+(?:</spectrumList>|(?=<chromatogramList))")
_LAYOUTS_KEPT = 32
_MOST_ARRAYS = 100


def read_spectra(blocks: Iterable[bytes]) -> Iterator[RawSpectrum]:
    """The spectra of a file, from its bytes."""
    pieces = _split(blocks)
    head, piece = _head_and_rest(next(pieces))
    groups = read_groups(head)
    layouts: dict[int, deque[SpectrumLayout]] = defaultdict(lambda: deque(maxlen=_LAYOUTS_KEPT))
    for following in pieces:
        parts, binaries = _parts(piece)
        for layout in layouts[len(parts)]:
            if layout.fits(parts):
                break
        else:
            layouts[len(parts)].appendleft(layout := SpectrumLayout(parts, groups))
        yield layout.spectrum(parts, binaries)
        piece = following
    _check_tail(piece, b"</indexedmzML>" if b"<indexedmzML" in head else b"</mzML>")


def _split(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """What lies before, between and after the spectra's end tags."""
    pending = bytearray()
    for block in blocks:
        if b"\0" in block:
            raise UnusualLayout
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


def _head_and_rest(piece: bytes) -> tuple[bytes, bytes]:
    first = _FIRST_RECORD.search(piece, 0, MOST_MARKUP_BYTES)
    head = piece[: first.start()] if first else b""
    if not first or head.rfind(b"<!") > head.rfind(b"-->"):
        raise UnusualLayout
    return head.removeprefix(codecs.BOM_UTF8).lstrip(), piece[first.start() :]


def _check_tail(tail: bytes, closing: bytes) -> None:
    """What follows the spectra must end the document, and hold only chromatograms and the index."""
    end, start = tail.find(b"</mzML"), _TAIL.match(tail)
    if end < 0:
        raise incomplete()
    if not start or not tail.rstrip().endswith(closing):
        raise UnusualLayout
    try:
        GuardedParser(encoding="latin-1").feed(b"<mzML><run>" + tail[start.end() : end])
    except RunFault:
        raise UnusualLayout from None


def _parts(spectrum: bytes) -> tuple[list[bytes], list[bytes]]:
    """A spectrum's markup, split at its quotes, and the text that was cut out of its arrays."""
    binaries: list[bytes] = []
    markup, position = [], 0
    while (start := spectrum.find(_BINARY, position)) >= 0:
        stop = spectrum.find(b"<", start + 1)
        text = spectrum[start + len(_BINARY) : stop]
        if stop < 0 or b"&" in text or len(binaries) == _MOST_ARRAYS:
            raise UnusualLayout
        markup.append(spectrum[position:start])
        binaries.append(text)
        position = stop
    markup.append(spectrum[position:])
    joined = b'<binary filled="">'.join(markup)
    if len(joined) > MOST_MARKUP_BYTES:
        raise UnusualLayout
    return joined.split(b'"'), binaries
