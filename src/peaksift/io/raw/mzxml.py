"""mzXML, versions 2 and 3."""

import math
import re
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from peaksift.io.raw.binary import Encoding, decode
from peaksift.io.raw.faults import RunFault, damaged
from peaksift.io.raw.mzml_terms import read_filter
from peaksift.io.raw.spectrum import (
    NO_POINTS,
    RawSpectrum,
    Scan,
    number,
    optional_number,
    whole_number,
)
from peaksift.io.raw.xml_guard import GuardedParser

_AMOUNT = r"(\d++(?:\.\d*+)?(?:[eE][+-]?\d++)?|\.\d++)"
_DURATION = re.compile(rf"(-?)P(?:{_AMOUNT}D)?(?:T(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?)?")
_SECONDS_PER_PART = (86400, 3600, 60, 1)
_WINDOW_IN_FILTER = re.compile(r"\[([\d.]++)-([\d.]++)\]")
_POLARITIES = {"+": "positive", "-": "negative"}
_PURPOSES = {"sim": "single-ion", "calibration": "calibration"}
_MODES = {"1": "centroid", "true": "centroid", "0": "profile", "false": "profile"}


@dataclass
class _Element:
    attributes: dict[str, str]
    text: list[str] = field(default_factory=list)


@dataclass
class _StoredScan:
    attributes: dict[str, str]
    peaks: list[_Element] = field(default_factory=list)
    precursors: list[_Element] = field(default_factory=list)


def read_spectra(blocks: Iterable[bytes]) -> Iterator[RawSpectrum]:
    """The spectra of a file, from its bytes."""
    reader = _Reader()
    parser = GuardedParser(reader.start, reader.end, reader.text)
    for block in blocks:
        parser.feed(block)
        while reader.done:
            yield _spectrum(reader.done.popleft(), reader.mode)
    parser.finish()
    yield from (_spectrum(scan, reader.mode) for scan in reader.done)


class _Reader:
    """A scan's own elements come before the scans nested in it, so one scan is open at a time."""

    def __init__(self) -> None:
        self.done: deque[_StoredScan] = deque()
        self.mode = "unstated"
        self._scan: _StoredScan | None = None
        self._element: _Element | None = None

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "scan":
            self.end(name)
            self._scan = _StoredScan(attributes)
        elif name in ("peaks", "precursorMz"):
            if not self._scan:
                raise damaged(f"a {name} element is out of place")
            self._element = _Element(attributes)
            (self._scan.peaks if name == "peaks" else self._scan.precursors).append(self._element)
        elif name == "dataProcessing":
            self.mode = _MODES.get(attributes.get("centroided", ""), self.mode)

    def end(self, name: str) -> None:
        self._element = None
        if name == "scan" and self._scan:
            self.done.append(self._scan)
            self._scan = None

    def text(self, data: str) -> None:
        if self._element:
            self._element.text.append(data)


def _spectrum(stored: _StoredScan, file_mode: str) -> RawSpectrum:
    stated = stored.attributes
    level = whole_number(stated.get("msLevel"), "an MS level")
    if level <= 0:
        return RawSpectrum(Scan(0, math.nan), NO_POINTS, NO_POINTS)
    precursor = stored.precursors[0] if stored.precursors else _Element({})
    target = number("".join(precursor.text), "a precursor's m/z")
    reach = optional_number(precursor.attributes.get("windowWideness")) / 2 or math.nan
    line = read_filter(stated.get("filterLine", ""))
    scan = Scan(
        level,
        _seconds(stated.get("retentionTime", "").strip()),
        _POLARITIES.get(stated.get("polarity", ""), "unknown"),
        _MODES.get(stated.get("centroided", ""), file_mode),
        line.source,
        *_window(stated),
        target,
        whole_number(precursor.attributes.get("precursorCharge"), "a precursor's charge"),
        isolation_low=target - reach,
        isolation_high=target + reach,
        collision_energy=optional_number(stated.get("collisionEnergy")),
        voltage=number(stated.get("compensationVoltage", line.voltage), "a compensation voltage"),
        purpose=_PURPOSES.get(stated.get("scanType", "").lower(), line.purpose),
    )
    return RawSpectrum(scan, *_points(stored))


def _seconds(duration: str) -> float:
    if not duration:
        return math.nan
    match = _DURATION.fullmatch(duration)
    if not match or not any(match.groups()[1:]):
        raise damaged(f"a scan time is {duration[:40]!r}, which is not a duration like 'PT1.5S'")
    parts = zip(match.groups("0")[1:], _SECONDS_PER_PART, strict=True)
    seconds = sum(float(amount) * unit for amount, unit in parts)
    return -seconds if match[1] else seconds


def _window(stated: dict[str, str]) -> tuple[float, float]:
    in_filter = _WINDOW_IN_FILTER.search(stated.get("filterLine", ""))
    low, high = in_filter.groups() if in_filter else (stated.get("startMz"), stated.get("endMz"))
    return number(low, "a scan window"), number(high, "a scan window")


def _points(stored: _StoredScan) -> tuple[np.ndarray, np.ndarray]:
    stated_count = stored.attributes.get("peaksCount")
    count = whole_number(stated_count, "a scan's length")
    arrays = {}
    for peaks in stored.peaks:
        content = peaks.attributes.get("contentType") or peaks.attributes.get("pairOrder")
        arrays[content or "m/z-int"] = peaks
    if "m/z ruler" in arrays:
        raise RunFault("stores its m/z values as a ruler. Convert it again with msconvert.")
    if "m/z-int" in arrays:
        pairs = _values(arrays["m/z-int"], 2 * count)
        mz, intensity = pairs[::2], pairs[1::2]
    else:
        mz, intensity = (_values(arrays.get(name), count) for name in ("m/z", "intensity"))
    if stated_count == "0" and not mz.any():  # older converters store one pair of zeros
        return NO_POINTS, NO_POINTS
    if len(mz) != len(intensity):
        name = stored.attributes.get("num", "")[:40]
        raise damaged(f"scan {name!r} has {len(mz)} m/z values for {len(intensity)} intensities")
    return mz, intensity


def _values(peaks: _Element | None, count: int) -> np.ndarray:
    if not peaks or not peaks.text:
        return NO_POINTS
    precision = peaks.attributes.get("precision") or "32"
    compression = peaks.attributes.get("compressionType") or "none"
    order = peaks.attributes.get("byteOrder") or "network"
    if precision not in ("32", "64") or compression not in ("none", "zlib") or order != "network":
        raise damaged("a scan's precision, compression or byte order is not one of mzXML's")
    dtype = np.dtype(">f4" if precision == "32" else ">f8")
    return decode("".join(peaks.text), Encoding(dtype, compression == "zlib"), count)
