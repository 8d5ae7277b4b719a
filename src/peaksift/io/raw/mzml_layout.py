"""The layout that many spectra of an mzML file share: their XML, less the values that vary.

A converter writes every spectrum in one of a few layouts. Each is parsed as XML once; after that
a spectrum is read by splitting it at its quotes and picking values by position.
"""

import re
from collections.abc import Mapping, Sequence
from operator import itemgetter

from peaksift.io.raw.faults import RunFault
from peaksift.io.raw.mzml_terms import SCAN_TERMS, array_format, make_spectrum
from peaksift.io.raw.spectrum import RawSpectrum, whole_number
from peaksift.io.raw.xml_guard import GuardedParser

Term = dict[str, str]  # the attributes of a cvParam
Groups = Mapping[str, Sequence[Term]]

MOST_MARKUP_BYTES = 1 << 20
_VARYING = re.compile(rb"\s(?:value|id|index|spectrumRef|spotID|\w+Length)=$")
_PLACE = "@"


class UnusualLayout(Exception):
    """The file is left to the general reader."""


def read_groups(head: bytes) -> Groups:
    """The groups of terms that the start of a file defines."""
    groups: dict[str, list[Term]] = {}
    tree = _Tree(head)
    for name, attributes, within in tree.elements:
        if name == "referenceableParamGroup":
            group = groups[attributes.get("id", "")] = []
        elif name == "cvParam" and "referenceableParamGroup" in within:
            group.append(attributes)
    return groups


class SpectrumLayout:
    """Reads the spectra whose markup, split at its quotes, differs from `parts` only in values."""

    def __init__(self, parts: list[bytes], groups: Groups) -> None:
        varying = {i for i in range(1, len(parts), 2) if _VARYING.search(parts[i - 1][-32:])}
        self._fixed = itemgetter(0, *(i for i in range(len(parts)) if i not in varying))
        self._expected = self._fixed(parts)
        marked = [f"{_PLACE}{i}".encode() if i in varying else part for i, part in enumerate(parts)]
        tree = _Tree(b'"'.join(marked) + b"</spectrum>", whole=True)
        root, spectrum, _ = tree.elements[0]
        if root != "spectrum":
            raise UnusualLayout
        self._id, self._length = _place(spectrum, "id"), _place(spectrum, "defaultArrayLength")
        self._stated: dict[str, tuple[str, str]] = {}
        self._places: dict[str, tuple[int, str]] = {}
        self._arrays: list[list[str]] = []
        self._filled: list[int] = []
        for name, attributes, within in tree.elements[1:]:
            self._add(name, attributes, "binaryDataArray" in within, groups)
        self._formats = [array_format(accessions) for accessions in self._arrays]

    def fits(self, parts: list[bytes]) -> bool:
        """Whether markup with as many parts has this layout."""
        return self._fixed(parts) == self._expected

    def spectrum(self, parts: list[bytes], binaries: list[bytes]) -> RawSpectrum:
        """The spectrum with these parts, and this text in its `binary` elements."""
        if len(binaries) != len(self._filled):
            raise UnusualLayout
        terms = dict(self._stated)
        for accession, (place, unit) in self._places.items():
            value = parts[place].decode("latin-1")
            if "&" in value:
                raise UnusualLayout
            terms[accession] = value, unit
        texts = [b""] * len(self._formats)
        for array, text in zip(self._filled, binaries, strict=True):
            texts[array] = text
        length = whole_number(parts[self._length].decode("latin-1"), "an array's length")
        arrays = zip(self._formats, texts, strict=True)
        return make_spectrum(parts[self._id].decode("latin-1"), terms, arrays, length)

    def _add(self, name: str, attributes: dict[str, str], in_array: bool, groups: Groups) -> None:
        if name == "binaryDataArray":
            self._arrays.append([])
        elif name == "binary" and in_array and "filled" in attributes:
            self._filled.append(len(self._arrays) - 1)
        elif name == "cvParam":
            self._add_term(attributes, in_array, varies="value" in attributes)
        elif name == "referenceableParamGroupRef" and attributes.get("ref") in groups:
            for term in groups[attributes["ref"]]:
                self._add_term(term, in_array, varies=False)
        elif name in ("referenceableParamGroupRef", "spectrum"):
            raise UnusualLayout

    def _add_term(self, term: Term, in_array: bool, varies: bool) -> None:
        accession = term.get("accession", "")
        unit = term.get("unitAccession") or term.get("unitName", "")
        if in_array:
            self._arrays[-1].append(accession)
        elif accession not in SCAN_TERMS or accession in self._stated | self._places:
            return  # of two alike, the first counts
        elif varies:
            self._places[accession] = _place(term, "value"), unit
        else:
            self._stated[accession] = term.get("value", ""), unit


def _place(attributes: dict[str, str], name: str) -> int:
    """Which part holds an attribute's value."""
    match = re.fullmatch(rf"{_PLACE}(\d+)", attributes.get(name, ""))
    if not match:
        raise UnusualLayout
    return int(match[1])


class _Tree:
    """The elements of some markup in order, each with the names of those around it."""

    def __init__(self, markup: bytes, whole: bool = False) -> None:
        self.elements: list[tuple[str, dict[str, str], tuple[str, ...]]] = []
        self._open: list[str] = []
        if whole and (b"='" in markup or b"<![" in markup):
            raise UnusualLayout
        try:
            # Latin-1 takes any byte: file names come in a code page, whatever a file declares.
            GuardedParser(self._start, self._end, self._text, "latin-1").feed(markup)
        except RunFault:
            raise UnusualLayout from None  # the general reader can say where in the file
        if whole and (self._open or not self.elements):
            raise UnusualLayout

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.elements.append((name, attributes, tuple(self._open)))
        self._open.append(name)

    def _end(self, _: str) -> None:
        self._open.pop()

    def _text(self, text: str) -> None:
        if self._open[-1] == "binary" and text.strip():  # an array that was not cut out
            raise UnusualLayout
