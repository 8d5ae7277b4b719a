"""A quick writer of mzML 1.1."""

import gzip
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import deflate
import numpy as np
import pybase64

from peaksift import __version__
from peaksift.core.arrays import Floats, Singles
from peaksift.core.run import Run
from peaksift.io.atomic import atomic


@dataclass(frozen=True)
class SimulatedSpectrum:
    """One scan, written just as given: nothing is sorted or checked.

    `window` is the declared m/z range, and `function` makes the scan's id a Waters one.
    A `polarity` of `unknown` is left out of the file.
    """

    seconds: float
    mz: Floats
    intensity: Floats | Singles
    level: int = 1
    polarity: str = "positive"
    centroided: bool = True
    window: tuple[float, float] | None = None
    function: int | None = None
    precursor_mz: float | None = None
    charge: int = 0


@dataclass(frozen=True)
class FileEncoding:
    """How a file is spelled. `param_groups` describes the arrays by reference."""

    compress: bool = True
    mz_bits: int = 64
    intensity_bits: int = 32
    param_groups: bool = False
    minutes: bool = False


USUAL = FileEncoding()


def spectra_of(run: Run) -> list[SimulatedSpectrum]:
    """The scans of a run."""
    return [
        SimulatedSpectrum(float(seconds), run.mz[a:b], run.intensity[a:b], polarity=run.polarity)
        for seconds, a, b in zip(run.times, run.offsets[:-1], run.offsets[1:], strict=True)
    ]


def write_mzml(
    path: Path,
    spectra: Sequence[SimulatedSpectrum],
    encoding: FileEncoding = USUAL,
    started: datetime | None = None,
) -> Path:
    """Write the spectra in the order given; gzipped if the name ends in `.gz`."""
    text = "".join(_document(spectra, encoding, started)).encode()
    with atomic(path) as partial:
        partial.write_bytes(gzip.compress(text, 1, mtime=0) if path.suffix == ".gz" else text)
    return path


def _term(number: int, name: str, value: object = "", unit: str = "") -> str:
    return f'<cvParam cvRef="MS" accession="MS:{number}" name="{name}" value="{value}"{unit}/>\n'


def _unit(accession: str, name: str) -> str:
    return f' unitCvRef="{accession[:2]}" unitAccession="{accession}" unitName="{name}"'


_MZ = _unit("MS:1000040", "m/z")
_ARRAYS = {
    "mz": _term(1000514, "m/z array", unit=_MZ),
    "intensity": _term(
        1000515, "intensity array", unit=_unit("MS:1000131", "number of detector counts")
    ),
}
_PRECISIONS = {32: _term(1000521, "32-bit float"), 64: _term(1000523, "64-bit float")}
_COMPRESSIONS = {True: _term(1000574, "zlib compression"), False: _term(1000576, "no compression")}
_MODES = {True: _term(1000127, "centroid spectrum"), False: _term(1000128, "profile spectrum")}
_POLARITIES = {
    "positive": _term(1000130, "positive scan"),
    "negative": _term(1000129, "negative scan"),
    "unknown": "",
}
_MS1, _MSN = _term(1000579, "MS1 spectrum"), _term(1000580, "MSn spectrum")
_HEAD = """<?xml version="1.0" encoding="utf-8"?>
<mzML xmlns="http://psi.hupo.org/ms/mzml" version="1.1.0">
<cvList count="2">
<cv id="MS" fullName="Proteomics Standards Initiative Mass Spectrometry Ontology" \
URI="http://purl.obolibrary.org/obo/ms.obo"/>
<cv id="UO" fullName="Unit Ontology" URI="http://purl.obolibrary.org/obo/uo.obo"/>
</cvList>
"""
_MAKER = f"""<softwareList count="1">
<software id="peaksift" version="{__version__}">
{_term(1000799, "custom unreleased software tool", "peaksift")}</software>
</softwareList>
<instrumentConfigurationList count="1">
<instrumentConfiguration id="simulated">
{_term(1000031, "instrument model")}</instrumentConfiguration>
</instrumentConfigurationList>
<dataProcessingList count="1">
<dataProcessing id="simulation">
<processingMethod order="0" softwareRef="peaksift">
{_term(1000544, "Conversion to mzML")}</processingMethod>
</dataProcessing>
</dataProcessingList>
"""


def _document(
    spectra: Sequence[SimulatedSpectrum], encoding: FileEncoding, started: datetime | None
) -> Iterator[str]:
    content = _MS1 + (_MSN if any(spectrum.level > 1 for spectrum in spectra) else "")
    yield f"{_HEAD}<fileDescription>\n<fileContent>\n{content}</fileContent>\n</fileDescription>\n"
    if encoding.param_groups:
        yield '<referenceableParamGroupList count="2">\n'
        for kind in _ARRAYS:
            yield f'<referenceableParamGroup id="{kind}_array">\n{_array_terms(kind, encoding)}'
            yield "</referenceableParamGroup>\n"
        yield "</referenceableParamGroupList>\n"
    stamp = f' startTimeStamp="{started:%Y-%m-%dT%H:%M:%SZ}"' if started else ""
    yield f'{_MAKER}<run id="run" defaultInstrumentConfigurationRef="simulated"{stamp}>\n'
    yield f'<spectrumList count="{len(spectra)}" defaultDataProcessingRef="simulation">\n'
    for index, spectrum in enumerate(spectra):
        yield from _spectrum(index, spectrum, encoding)
    yield "</spectrumList>\n</run>\n</mzML>\n"


def _spectrum(index: int, spectrum: SimulatedSpectrum, encoding: FileEncoding) -> Iterator[str]:
    source = "controllerType=0 controllerNumber=1"
    if spectrum.function is not None:
        source = f"function={spectrum.function} process=0"
    yield (
        f'<spectrum index="{index}" id="{source} scan={index + 1}" '
        f'defaultArrayLength="{len(spectrum.mz)}">\n'
    )
    yield _MS1 if spectrum.level == 1 else _MSN
    yield _term(1000511, "ms level", spectrum.level)
    yield _POLARITIES[spectrum.polarity] + _MODES[spectrum.centroided]
    yield f'<scanList count="1">\n{_term(1000795, "no combination")}<scan>\n'
    yield _start_time(float(spectrum.seconds), encoding.minutes) + _window(spectrum.window)
    yield f"</scan>\n</scanList>\n{_precursor(spectrum)}"
    yield '<binaryDataArrayList count="2">\n'
    yield _array("mz", spectrum.mz, encoding) + _array("intensity", spectrum.intensity, encoding)
    yield "</binaryDataArrayList>\n</spectrum>\n"


def _start_time(seconds: float, minutes: bool) -> str:
    unit = _unit("UO:0000031", "minute") if minutes else _unit("UO:0000010", "second")
    return _term(1000016, "scan start time", seconds / 60 if minutes else seconds, unit)


def _window(window: tuple[float, float] | None) -> str:
    if window is None:
        return ""
    return (
        '<scanWindowList count="1">\n<scanWindow>\n'
        + _term(1000501, "scan window lower limit", window[0], _MZ)
        + _term(1000500, "scan window upper limit", window[1], _MZ)
        + "</scanWindow>\n</scanWindowList>\n"
    )


def _precursor(spectrum: SimulatedSpectrum) -> str:
    if spectrum.precursor_mz is None:
        return ""
    return (
        '<precursorList count="1">\n<precursor>\n<selectedIonList count="1">\n<selectedIon>\n'
        + _term(1000744, "selected ion m/z", spectrum.precursor_mz, _MZ)
        + (_term(1000041, "charge state", spectrum.charge) if spectrum.charge else "")
        + "</selectedIon>\n</selectedIonList>\n<activation>\n"
        + _term(1000133, "collision-induced dissociation")
        + "</activation>\n</precursor>\n</precursorList>\n"
    )


def _bits(kind: str, encoding: FileEncoding) -> int:
    return encoding.mz_bits if kind == "mz" else encoding.intensity_bits


def _array_terms(kind: str, encoding: FileEncoding) -> str:
    return _PRECISIONS[_bits(kind, encoding)] + _COMPRESSIONS[encoding.compress] + _ARRAYS[kind]


def _array(kind: str, values: Floats | Singles, encoding: FileEncoding) -> str:
    packed: bytes | bytearray = np.asarray(values, f"<f{_bits(kind, encoding) // 8}").tobytes()
    if encoding.compress and packed:
        packed = deflate.zlib_compress(packed, 1)
    text = pybase64.b64encode_as_string(packed)
    terms = _array_terms(kind, encoding)
    if encoding.param_groups:
        terms = f'<referenceableParamGroupRef ref="{kind}_array"/>\n'
    return (
        f'<binaryDataArray encodedLength="{len(text)}">\n{terms}'
        f"<binary>{text}</binary>\n</binaryDataArray>\n"
    )
