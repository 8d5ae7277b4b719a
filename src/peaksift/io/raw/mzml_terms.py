"""What mzML's vocabulary terms mean. They are matched by accession, as names have changed."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from peaksift.io.raw import numpress
from peaksift.io.raw.binary import Encoding, decode
from peaksift.io.raw.faults import RunFault, damaged
from peaksift.io.raw.spectrum import (
    NO_POINTS,
    RawSpectrum,
    Scan,
    number,
    optional_number,
    whole_number,
)

Terms = Mapping[str, tuple[str, str]]  # accession -> value, unit

LEVEL, MS1_SPECTRUM, TIME, FILTER = "MS:1000511", "MS:1000579", "MS:1000016", "MS:1000512"
POSITIVE, NEGATIVE, CENTROID, PROFILE = "MS:1000130", "MS:1000129", "MS:1000127", "MS:1000128"
WINDOW_LOW, WINDOW_HIGH = "MS:1000501", "MS:1000500"
SELECTED_MZ, OLD_SELECTED_MZ, TARGET_MZ = "MS:1000744", "MS:1000040", "MS:1000827"
CHARGE, BELOW_TARGET, ABOVE_TARGET = "MS:1000041", "MS:1000828", "MS:1000829"
ENERGY, NORMALIZED_ENERGY = "MS:1000045", "MS:1000138"
LIGHT_SPECTRA = frozenset({"MS:1000804", "MS:1000805", "MS:1000806", "MS:1000620"})
MOBILITY_VALUES = frozenset({"MS:1002476", "MS:1002815"})
VOLTAGES = ("MS:1001581", "MS:1003371")  # FAIMS and SelexION
PURPOSES = {
    "MS:1000582": "single-ion",
    "MS:1000583": "reaction-monitoring",
    "MS:1000928": "calibration",
    "MS:1000341": "precursor-ion",
    "MS:1000326": "neutral-loss",
}
SCAN_TERMS = frozenset(
    {LEVEL, MS1_SPECTRUM, TIME, FILTER, POSITIVE, NEGATIVE, CENTROID, PROFILE, WINDOW_LOW}
    | {WINDOW_HIGH, SELECTED_MZ, OLD_SELECTED_MZ, TARGET_MZ, CHARGE, BELOW_TARGET, ABOVE_TARGET}
    | {ENERGY, NORMALIZED_ENERGY, *VOLTAGES, *PURPOSES}
    | LIGHT_SPECTRA
    | MOBILITY_VALUES
)

_NONE, _ONE = ("", ""), ("1", "")
_SECONDS_PER_UNIT = {
    **dict.fromkeys(["UO:0000010", "MS:1000039", "second"], 1.0),
    **dict.fromkeys(["UO:0000031", "MS:1000038", "minute"], 60.0),
    **dict.fromkeys(["UO:0000028", "millisecond"], 0.001),
    **dict.fromkeys(["UO:0000032", "hour"], 3600.0),
}
_ARRAY_KINDS = {
    "MS:1000514": "mz",
    "MS:1000515": "intensity",
    **dict.fromkeys(["MS:1002477", "MS:1002816", "MS:1002893", "MS:1003006"], "mobility"),
    **dict.fromkeys(["MS:1003007", "MS:1003008", "MS:1003153", "MS:1003154"], "mobility"),
    **dict.fromkeys(["MS:1003155", "MS:1003156"], "mobility"),
}
_NUMBER_TYPES = {"MS:1000521": "<f4", "MS:1000523": "<f8", "MS:1000519": "<i4", "MS:1000522": "<i8"}
_NUMPRESS = {
    **dict.fromkeys(["MS:1002312", "MS:1002746", "MS:1003783"], numpress.decode_linear),
    **dict.fromkeys(["MS:1002313", "MS:1002747", "MS:1003784"], numpress.decode_pic),
    **dict.fromkeys(["MS:1002314", "MS:1002748", "MS:1003785"], numpress.decode_slof),
}
# Truncating the mantissa before zlib (the last term) needs no undoing.
_ZLIB = frozenset({"MS:1000574", "MS:1002746", "MS:1002747", "MS:1002748", "MS:1003088"})
_ZSTD = {
    **dict.fromkeys(["MS:1003780", "MS:1003783", "MS:1003784", "MS:1003785"], "plain"),
    "MS:1003781": "shuffled",
    "MS:1003782": "dictionary",
}
_NO_COMPRESSION = "MS:1000576"
# Units, which some converters write as terms of their own.
_UNITS = ("MS:1000040", "MS:1000131", "MS:1000132", "MS:1000814", "MS:1000905", "UO:0000269")
_KNOWN_ARRAY_TERMS = frozenset(
    {*_ARRAY_KINDS, *_NUMBER_TYPES, *_NUMPRESS, *_ZLIB, *_ZSTD, *_UNITS, _NO_COMPRESSION}
)

_SOURCE_IN_ID = re.compile(r"(?:function|experiment)=\d+")
_SOURCE_IN_FILTER = re.compile(r"^[A-Z]+MS\b|\bsid=\S+")
_VOLTAGE_IN_FILTER = re.compile(r"\bcv=(\S+)")


class ArrayFormat(NamedTuple):
    """What an array holds (`mz`, `intensity`, `mobility` or `other`), and how it is stored.

    The encoding is None where the terms do not tell.
    """

    kind: str
    encoding: Encoding | None


StoredArray = tuple[ArrayFormat, bytes | bytearray | str]


def array_format(accessions: Collection[str]) -> ArrayFormat:
    """The format that an array's terms describe."""
    kind = next((_ARRAY_KINDS[term] for term in accessions if term in _ARRAY_KINDS), "other")
    dtype = next((_NUMBER_TYPES[term] for term in accessions if term in _NUMBER_TYPES), None)
    scheme = next((_NUMPRESS[term] for term in accessions if term in _NUMPRESS), None)
    zlib = not _ZLIB.isdisjoint(accessions)
    zstd = {_ZSTD[term] for term in accessions if term in _ZSTD}
    # An unknown term may be a further step of encoding, which would turn into wrong numbers.
    known = _KNOWN_ARRAY_TERMS.issuperset(accessions) or (
        _NO_COMPRESSION in accessions and not (zlib or zstd or scheme)
    )
    if known and (scheme or dtype) and len(zstd) + zlib <= 1:
        return ArrayFormat(kind, Encoding(np.dtype(dtype or "<f8"), zlib, scheme, "".join(zstd)))
    return ArrayFormat(kind, None)


def make_spectrum(
    name: str, terms: Terms, arrays: Iterable[StoredArray], length: int
) -> RawSpectrum:
    """A spectrum from its id, the terms of all but its arrays, and its stated length."""
    stored = {form.kind: (form.encoding, text) for form, text in arrays}
    scan = _scan(name, terms, "mobility" in stored)
    if scan.level == 0:
        return RawSpectrum(scan, NO_POINTS, NO_POINTS)
    mz, intensity = _values(stored.get("mz"), length), _values(stored.get("intensity"), length)
    if len(mz) != len(intensity) or (length > 0 and "mz" not in stored and stored):
        raise damaged(f"scan {name!r} has {len(mz)} m/z values for {len(intensity)} intensities")
    return RawSpectrum(scan, mz, intensity)


class FilterLine(NamedTuple):
    """A Thermo scan filter's analyser and in-source energy, FAIMS voltage, and kind of scan."""

    source: str
    voltage: str
    purpose: str


@lru_cache(maxsize=16)
def read_filter(line: str) -> FilterLine:
    """What a filter line says; empty texts for none."""
    return FilterLine(
        " ".join(_SOURCE_IN_FILTER.findall(line)),
        "".join(_VOLTAGE_IN_FILTER.findall(line)[:1]),
        "single-ion" if " SIM " in line else "",
    )


def _values(stored: tuple[Encoding | None, bytes | bytearray | str] | None, n: int) -> np.ndarray:
    if stored is None or not stored[1]:
        return NO_POINTS
    encoding, text = stored
    if encoding is None:
        raise RunFault(
            "stores an array with a number type or compression that is unstated or unknown. "
            "Convert it again with 32- or 64-bit numbers, and zlib, zstd, Numpress or none."
        )
    return decode(text, encoding, n)


def _scan(name: str, terms: Terms, mobility_array: bool) -> Scan:
    get = terms.get
    level = whole_number(get(LEVEL, _ONE if MS1_SPECTRUM in terms else _NONE)[0], "an MS level")
    if level <= 0 or not LIGHT_SPECTRA.isdisjoint(terms):
        return Scan(0, np.nan)
    line = read_filter(get(FILTER, _NONE)[0])
    voltage = (get(VOLTAGES[0]) or get(VOLTAGES[1], _NONE))[0] or line.voltage
    scan = Scan(
        level,
        _seconds(*get(TIME, ("", "second"))),
        "positive" if POSITIVE in terms else "negative" if NEGATIVE in terms else "unknown",
        "centroid" if CENTROID in terms else "profile" if PROFILE in terms else "unstated",
        in_id[0] if (in_id := _SOURCE_IN_ID.search(name)) else line.source,
        number(get(WINDOW_LOW, _NONE)[0], "a scan window"),
        number(get(WINDOW_HIGH, _NONE)[0], "a scan window"),
        mobility=mobility_array or (not MOBILITY_VALUES.isdisjoint(terms) and _has_mobility(terms)),
        voltage=number(voltage, "a compensation voltage"),
        purpose=next((PURPOSES[term] for term in terms if term in PURPOSES), line.purpose),
    )
    if level == 1:
        return scan
    precursor = get(SELECTED_MZ) or get(OLD_SELECTED_MZ) or get(TARGET_MZ, _NONE)
    target = number(get(TARGET_MZ, precursor)[0], "an isolation window")
    # Some converters write the lower offset with a sign, and 0 for an offset that they do not know.
    below, above = (
        abs(number(get(term, _NONE)[0], "an isolation window")) or np.nan
        for term in (BELOW_TARGET, ABOVE_TARGET)
    )
    energy = get(ENERGY) or get(NORMALIZED_ENERGY, _NONE)
    return scan._replace(
        isolation_low=target - below,
        isolation_high=target + above,
        collision_energy=optional_number(energy[0]),
        precursor_mz=number(precursor[0], "a precursor's m/z"),
        charge=whole_number(get(CHARGE, _NONE)[0], "a precursor's charge"),
    )


def _seconds(value: str, unit: str) -> float:
    if unit not in _SECONDS_PER_UNIT:
        what = f"the unknown unit {unit[:40]!r}" if unit else "no unit"
        raise RunFault(f"gives its scan times with {what}. Convert it again with msconvert.")
    return number(value, "a scan time") * _SECONDS_PER_UNIT[unit]


def _has_mobility(terms: Terms) -> bool:
    """Some converters give every scan a mobility, and use 0 for none."""
    return any(number(terms.get(term, _NONE)[0], "a mobility") > 0 for term in MOBILITY_VALUES)
