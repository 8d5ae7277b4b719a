"""What the start and the end of a run show, read before any job starts."""

import os
import re
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from peaksift.core.design import listed
from peaksift.core.errors import InputError
from peaksift.io.atomic import PathLike
from peaksift.io.raw import refusals
from peaksift.io.raw.faults import incomplete, naming
from peaksift.io.raw.formats import ANDI, file_format, read_spectra
from peaksift.io.raw.mzml_layout import Unusual
from peaksift.io.raw.profile import drawn_ions
from peaksift.io.raw.spectrum import Spectrum
from peaksift.io.raw.stream import first_block, last_bytes

_MS1_SCANS_READ = 8
_MOST_SCANS_READ = 200
_START_STAMP = re.compile(rb"""\sstartTimeStamp\s*=\s*["']([^"']+)""")
_END_TAG = re.compile(rb"</(?:\w+:)?(?:indexedmzML|mzML|mzXML|msRun)\s*>\s*(?:<[!?].*>\s*)?$", re.S)


@dataclass(frozen=True)
class Header:
    """A run's format and start, and what its first MS1 scans show.

    `start_time` is in UTC where the file names no zone. `profile` is true only where those scans
    leave no doubt. `levels` are the MS levels of the whole file, or None if it was not read to
    its end.
    """

    format: str
    start_time: datetime | None
    polarities: frozenset[str]
    profile: bool
    mobility: bool
    levels: frozenset[int] | None


def read_header(path: PathLike) -> Header:
    """Look at a run. A file that cannot be read, or is visibly cut off, raises `InputError`."""
    with naming(path), np.errstate(all="ignore"):
        kind = file_format(path)
        end = None if kind == ANDI else last_bytes(path, 1024)
        if end is not None and not _END_TAG.search(end.replace(b"\0", b"")):
            raise incomplete()
        ms1, levels = _first_scans(path)
        drawn = drawn_ions(ms1)
        return Header(
            kind,
            _start_time(first_block(path), kind),
            frozenset(spectrum.scan.polarity for spectrum in ms1) - {"unknown"},
            len(drawn) >= 5 and bool(drawn.mean() >= 0.8),
            any(spectrum.scan.mobility for spectrum in ms1),
            levels,
        )


def check_runs(paths: Iterable[PathLike], polarity: str) -> list[str]:
    """Every problem that the runs' headers show, each naming its file."""
    problems = []
    by_polarity: dict[str, list[str]] = {"positive": [], "negative": []}
    for path in paths:
        try:
            for found in _checked(path, polarity).polarities:
                by_polarity[found].append(os.fspath(path))
        except InputError as error:
            problems.append(str(error))
    if polarity == "auto" and all(by_polarity.values()):
        sides = [f"{len(files)} {side} ({listed(files, 3)})" for side, files in by_polarity.items()]
        problems.append(
            f"The runs differ in polarity: {' and '.join(sides)}. Give each polarity its own sheet."
        )
    return problems


def _checked(path: PathLike, polarity: str) -> Header:
    header = read_header(path)
    with naming(path):
        if header.levels is not None and 1 not in header.levels:
            raise refusals.no_ms1(header.levels)
        if header.mobility:
            raise refusals.ion_mobility(path)
        if header.profile:
            raise refusals.profile_data(path)
        found = set(header.polarities)
        if polarity != "auto" and found and polarity not in found:
            found |= _polarities_until(path, polarity)  # a method can switch late in the run
        refusals.check_polarity(found, polarity)
    return header


def _polarities_until(path: PathLike, wanted: str) -> set[str]:
    with closing(read_spectra(path)) as spectra:
        found = any(scan.level == 1 and scan.polarity == wanted for scan, _, _ in spectra)
    return {wanted} if found else set()


def _first_scans(path: PathLike) -> tuple[list[Spectrum], frozenset[int] | None]:
    """The first MS1 spectra, and the file's levels if that took reading all of it."""
    ms1, levels, with_points = [], set(), 0
    with closing(read_spectra(path, fast_only=True)) as spectra, suppress(Unusual):
        for count, spectrum in enumerate(spectra, 1):
            levels.add(spectrum.scan.level)
            if spectrum.scan.level == 1:
                ms1.append(spectrum)
                with_points += len(spectrum.mz) > 0
            if with_points == _MS1_SCANS_READ or count == _MOST_SCANS_READ:
                break
        else:
            return ms1, frozenset(levels)
    return ms1, None


def _start_time(start_of_file: bytes, kind: str) -> datetime | None:
    if kind == ANDI:
        from peaksift.io.raw import andi

        return andi.start_time(start_of_file)
    stamp = _START_STAMP.search(start_of_file.replace(b"\0", b""))  # UTF-16 too
    try:
        time = datetime.fromisoformat(stamp[1].decode().strip()) if stamp else None
    except ValueError:
        return None
    return time if time is None or time.tzinfo else time.replace(tzinfo=UTC)
