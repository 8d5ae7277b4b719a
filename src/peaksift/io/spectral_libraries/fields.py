"""What a library's record says, under the names that MassBank, MoNA, GNPS, NIST and MS-DIAL use."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from peaksift.core.arrays import Floats
from peaksift.core.errors import InputError
from peaksift.core.formula import hill_order, ion_mz, parse_adduct, parse_formula
from peaksift.core.library import LibraryEntry
from peaksift.io.spectral_libraries.records import Record, field_name

# Each in order of preference.
_NAME = ("name", "compoundname", "compound", "title")
_ID = ("db#", "spectrumid", "accession", "nistno", "nist#", "id")
_PRECURSOR = ("precursormz", "pepmass", "precursor", "precursormass", "selectedionmz")
_ADDUCT = ("precursortype", "adduct", "adductionname", "iontype")
_POLARITY = ("ionmode", "ionizationmode", "polarity", "ionization")
_FORMULA = ("formula", "molecularformula", "chemicalformula")
_SMILES = ("smiles", "computedsmiles")
_LEVEL = ("mslevel", "spectrumtype", "mstype")
_TIMES = {"rtinseconds": 1.0, "rtinminutes": 60.0, "retentiontime": None, "rt": None}
_UNSTATED = frozenset(("", "n/a", "na", "nan", "null", "none", "-", "unknown", '"n/a"'))

_NUMBER = re.compile(r"\d+(?:\.\d*|,\d+)?(?:[eE][+-]?\d+)?")
_IN_COMMENT = re.compile(r'"([^"=]{1,20})=([^"]*)"')  # MoNA: "SMILES=CCO" "retention time=2 min"
_ADDUCT_AFTER_NAME = re.compile(r"\s+(\[?\d?(?:M|Cat)(?:[+-]\w+)*\]?\d?[+-]*)$")  # GNPS
_INCHIKEY = re.compile(r"[A-Z]{14}(-[A-Z]{10}(-[A-Z])?)?")
_DECIMAL_COMMAS = re.compile(r"\s*\d+,\d+\s+\d+(,\d+)?([eE][+-]?\d+)?\s*")
_SEPARATORS = str.maketrans(",:()", "    ")
_ROUNDED_MZ = 0.5  # a stated precursor may be this far from the formula's, as many are rounded


class BadRecord(ValueError):
    """A record that cannot be searched. The message completes "n records ..."."""


@dataclass(frozen=True)
class LibraryRecord:
    """A usable record. The fields are as in `SpectralLibrary`, but `peaks` are as written."""

    entry: LibraryEntry
    precursor_mz: float
    is_exact: bool
    sign: int
    rt: float
    rt_has_unit: bool
    peaks: Floats


def interpret(record: Record) -> LibraryRecord:
    """Raises `BadRecord` for one that lacks a name, a precursor or readable peaks."""
    fields = record.fields
    if '"' in (comment := fields.get("comments") or fields.get("comment", "")):
        fields = {field_name(key): value for key, value in _IN_COMMENT.findall(comment)} | fields
    peaks = _peaks(record)
    if re.fullmatch(r"(MS)?[13-9]", _first(fields, _LEVEL).upper()):
        raise BadRecord("are not MS2 spectra")
    name, adduct = _first(fields, _NAME), _first(fields, _ADDUCT)
    if (after := _ADDUCT_AFTER_NAME.search(name)) and after[1] not in ("M", "Cat"):
        name, adduct = name[: after.start()], adduct or after[1]
    if not name:
        raise BadRecord("have no name")
    sign = _sign(_first(fields, _POLARITY), adduct, _first(fields, ("charge",)))
    inchi = _first(fields, ("inchi",)).strip('"').removeprefix("InChI=")
    written = _first(fields, _FORMULA) or "".join(inchi.split("/")[1:2])
    formula, adduct, computed = _ion(written, adduct, sign)
    stated = _number(_first(fields, _PRECURSOR))
    is_exact = computed > 0 and not (stated > 0 and abs(stated - computed) > _ROUNDED_MZ)
    if not is_exact and not 0 < stated < math.inf:
        raise BadRecord("have no precursor m/z")
    key = _INCHIKEY.search(_first(fields, ("inchikey", "inchiaux")))
    source = _first(fields, _ID) or f"line {record.line}"
    smiles = _first(fields, _SMILES)
    entry = LibraryEntry(name, source, formula, adduct, key[0] if key else "", inchi, smiles)
    mz = computed if is_exact else stated
    return LibraryRecord(entry, mz, is_exact, sign, *_time(fields), peaks)


def _first(fields: Mapping[str, str], names: tuple[str, ...]) -> str:
    for name in names:
        if name in fields and (value := fields[name].strip()).lower() not in _UNSTATED:
            return value if value.isprintable() else _printable(value)
    return ""


def _printable(text: str) -> str:
    """Libraries are merged from many sources, so each text may have its own encoding."""
    if re.search("[\udc80-\udcff]", text):
        text = text.encode(errors="surrogateescape").decode("cp1252", errors="replace")
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _number(text: str) -> float:
    found = _NUMBER.match(text)
    return float(found[0].replace(",", ".")) if found else math.nan


def _peaks(record: Record) -> Floats:
    if record.is_cut_off:
        raise BadRecord("are cut off")
    if not record.peaks:
        raise BadRecord("have no peaks")
    stated = _number(record.fields.get("numpeaks", "").strip())
    try:
        peaks = _plain_peaks(record.peaks)
    except ValueError:
        peaks = _annotated_peaks(record.peaks, stated > len(record.peaks))
    if stated > len(peaks):
        raise BadRecord("are cut off")
    if not (len(peaks) and peaks.min() >= 0 and peaks.max() < np.finfo(np.float32).max):
        raise BadRecord("have peaks that cannot be read")
    return peaks


def _plain_peaks(lines: list[str]) -> Floats:
    return np.array(" ".join(lines).split(), np.float64).reshape(len(lines), 2)


def _annotated_peaks(lines: list[str], several_a_line: bool) -> Floats:
    """Pairs with a note or a charge after them, and NIST's several pairs on a line."""
    pairs = []
    for line in lines:
        if _DECIMAL_COMMAS.fullmatch(line) and not several_a_line:
            line = line.replace(",", ".")
        parts = re.sub(r'"[^"]*"?', "", line).translate(_SEPARATORS).split(";")
        if several_a_line:
            words = " ".join(parts).split()
            pairs += [words[i : i + 2] for i in range(0, len(words), 2)]
        else:
            more = [part.split() for part in parts[1:]]
            pairs += [parts[0].split()[:2], *(p for p in more if p and _NUMBER.fullmatch(p[0]))]
    try:
        return np.array(pairs, np.float64).reshape(len(pairs), 2)
    except ValueError:
        raise BadRecord("have peaks that cannot be read") from None


@lru_cache(maxsize=4096)
def _sign(polarity: str, adduct: str, charge: str) -> int:
    """The charge is asked last, as many writers put `1+` on every spectrum."""
    word = polarity.lower()
    if word in ("p", "+") or "pos" in word or word.endswith("+"):
        return 1
    if word in ("n", "-") or "neg" in word or word.endswith("-"):
        return -1
    if ending := re.search(r"\]\d?([+-])", adduct):
        return 1 if ending[1] == "+" else -1
    bare = adduct.strip("[]")
    if "-" in charge or bare.endswith("-H"):
        return -1
    return 1 if "+" in charge or re.search(r"\+(H|Na|K|NH4)$", bare) else 0


@lru_cache(maxsize=65536)
def _ion(formula: str, adduct: str, sign: int) -> tuple[str, str, float]:
    """The formula in Hill order, the adduct with its charge, and their m/z or 0."""
    try:
        formula = hill_order(parse_formula(formula))
    except InputError:
        formula = ""
    try:
        if adduct and sign and not parse_adduct(adduct).charge:
            adduct = f"[{adduct.strip('[]')}]{'+' if sign > 0 else '-'}"
        return formula, adduct, ion_mz(formula, adduct) if formula and adduct else 0.0
    except InputError:
        return formula, adduct, 0.0


def _time(fields: Mapping[str, str]) -> tuple[float, bool]:
    for name, seconds in _TIMES.items():
        if name in fields and (value := _number(text := fields[name].strip().lower())) > 0:
            unit = 60.0 if "min" in text else 1.0 if re.search(r"\d\s*s", text) else seconds
            return value * (unit or 1), unit is not None
    return math.nan, False
