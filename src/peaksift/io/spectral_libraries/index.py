"""A library file, read into arrays that are sorted by precursor."""

from collections import Counter
from pathlib import Path

import numpy as np

from peaksift.core.arrays import Ints
from peaksift.core.errors import InputError
from peaksift.core.library import LibraryEntry, SpectralLibrary, fragments
from peaksift.core.notes import note, warn
from peaksift.io.atomic import PathLike
from peaksift.io.spectral_libraries.fields import BadRecord, interpret
from peaksift.io.spectral_libraries.records import read_records

_USUAL_SKIPPED_SHARE = 0.25  # public libraries hold about so many MS1 and empty spectra at most
_RECORDS_FOR_CHECK = 20_000


def check_library(path: PathLike) -> None:
    """Refuse a file that is plainly no library, reading no more of it than is needed."""
    causes: Counter[str] = Counter()
    for record in read_records(path):
        try:
            interpret(record)
        except BadRecord as cause:
            causes[str(cause)] += 1
            if causes.total() < _RECORDS_FOR_CHECK:
                continue
        return
    raise _no_library(path, causes)


def read_library(path: PathLike, name: str | None = None) -> tuple[SpectralLibrary, dict[str, int]]:
    """The library, and how many records were skipped for each cause. `name` is shown for it."""
    numbers, spectra, texts = [], [], []
    causes: Counter[str] = Counter()
    first_lines: dict[str, int] = {}
    compounds: dict[str, int] = {}
    for record in read_records(path):
        try:
            one = interpret(record)
            peaks = fragments(one.peaks, one.precursor_mz)
            if not len(peaks):
                raise BadRecord("have no fragment below the precursor")
        except BadRecord as cause:
            causes[str(cause)] += 1
            first_lines.setdefault(str(cause), record.line)
            continue
        compound = _compound_number(one.entry, compounds)
        numbers.append(
            (one.precursor_mz, one.is_exact, one.sign, one.rt, one.rt_has_unit, compound)
        )
        spectra.append(peaks.tobytes())
        texts.append("\n".join(one.entry).encode())
    if not numbers:
        raise _no_library(path, causes)
    _tell_of_skipped(path, len(numbers), causes, first_lines)
    table = np.array(numbers)
    order = np.argsort(table[:, 0], kind="stable")
    mz, is_exact, sign, rt, has_unit, compound_of = table[order].T.copy()
    offsets, joined = _joined(spectra, order)
    peaks = joined.view(np.float32).reshape(-1, 2)
    columns = (
        mz,
        is_exact > 0,
        sign.astype(np.int64),
        rt,
        has_unit > 0,
        compound_of.astype(np.int64),
    )
    library = SpectralLibrary(
        name or Path(path).name,
        *columns,
        offsets // peaks.strides[0],
        peaks,
        *_joined(texts, order),
    )
    return library, dict(causes)


def _compound_number(entry: LibraryEntry, numbers: dict[str, int]) -> int:
    """That of an earlier record with this skeleton or this name, or else a new one."""
    name = entry.plain_name
    skeleton = entry.structure[0] or name
    number = numbers.setdefault(skeleton, numbers.get(name, len(numbers)))
    numbers.setdefault(name, number)
    return number


def _joined(parts: list[bytes], order: Ints) -> tuple[Ints, np.ndarray]:
    ordered = [parts[i] for i in order.tolist()]
    return np.cumsum([0, *map(len, ordered)]), np.frombuffer(bytearray().join(ordered), np.uint8)


def _no_library(path: PathLike, causes: Counter[str]) -> InputError:
    found = ", ".join(f"{count:,} {cause}" for cause, count in causes.most_common())
    return InputError(
        f"{path} is no spectral library: it has no MSP or MGF record with a name, a precursor m/z "
        "and fragments." + (f" Of what looks like records, {found}." if found else "")
    )


def _tell_of_skipped(
    path: PathLike, used: int, causes: Counter[str], lines: dict[str, int]
) -> None:
    if not causes:
        return
    total = used + causes.total()
    why = "; ".join(
        f"{n:,} {cause} (first at line {lines[cause]:,})" for cause, n in causes.items()
    )
    message = f"{causes.total():,} of the {total:,} records of {path} were skipped: {why}."
    if causes.total() > _USUAL_SKIPPED_SHARE * total:
        warn(message, "Their compounds cannot be named. Check that this is the library you meant.")
    else:
        note(message)
