"""What the start and the end of a run show, read before any job starts."""

import re
from collections.abc import Iterable
from contextlib import closing, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from peaksift.core.errors import InputError
from peaksift.core.samples import POLARITIES
from peaksift.io.atomic import PathLike
from peaksift.io.raw import refusals
from peaksift.io.raw.faults import incomplete, naming
from peaksift.io.raw.formats import ANDI, file_format, read_spectra
from peaksift.io.raw.mzml_layout import UnusualLayout
from peaksift.io.raw.spectrum import RawSpectrum
from peaksift.io.raw.stream import first_block, last_bytes, read_blocks

_MS1_SCANS_READ = 8
_MOST_SCANS_READ = 200
_POLARITY_MARKS = {
    "positive": (b"MS:1000130", b'polarity="+', b"polarity='+"),
    "negative": (b"MS:1000129", b'polarity="-', b"polarity='-"),
}
_START_STAMP = re.compile(rb"""\sstartTimeStamp\s*=\s*["']([^"']+)""")
_END_TAG = re.compile(rb"</(?:\w+:)?(?:indexedmzML|mzML|mzXML|msRun)\s*>\s*(?:<[!?].*>\s*)?$", re.S)


@dataclass(frozen=True)
class Header:
    """A run's format and start, and what its first MS1 scans show.

    `start_time` is in UTC where the file names no zone. `levels` are the MS levels of the whole
    file, or None if it was not read to its end.
    """

    format: str
    start_time: datetime | None
    polarities: frozenset[str]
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
        stated = {spectrum.scan.polarity for spectrum in ms1} - {"unknown"}
        if not ms1 and levels is None:  # it is left to the general reader
            stated = {polarity for polarity in POLARITIES if _mentions(path, polarity)}
        return Header(
            kind,
            _start_time(first_block(path), kind),
            frozenset(stated),
            any(spectrum.scan.mobility for spectrum in ms1),
            levels,
        )


def survey_runs(
    paths: Iterable[PathLike], polarity: str
) -> tuple[dict[Path, frozenset[str]], list[str]]:
    """The polarities that each sound run states, and the problems of the others.

    A method can switch late in the run. The first run is searched for that, and the others only
    if it does; a later one that does is refused when it is read.
    """
    stated: dict[Path, frozenset[str]] = {}
    problems, search = [], polarity not in POLARITIES
    for path in paths:
        try:
            found = _checked(path, polarity).polarities
            if search and len(found) < 2:
                with naming(path), np.errstate(all="ignore"):
                    late = [_polarities_until(path, other) for other in set(POLARITIES) - found]
                found = found.union(*late)
                search = len(found) == 2
            stated[Path(path)] = found
        except InputError as error:
            problems.append(str(error))
    return stated, problems


def _checked(path: PathLike, polarity: str) -> Header:
    header = read_header(path)
    with naming(path):
        if header.levels is not None and 1 not in header.levels:
            raise refusals.no_ms1(header.levels)
        if header.mobility:
            raise refusals.ion_mobility(path)
        found = set(header.polarities)
        if polarity in POLARITIES and found and polarity not in found:
            refusals.check_polarity(found | _polarities_until(path, polarity), polarity)
    return header


def _polarities_until(path: PathLike, wanted: str) -> set[str]:
    if not _mentions(path, wanted):
        return set()
    with closing(read_spectra(path)) as spectra:
        found = any(scan.level == 1 and scan.polarity == wanted for scan, _, _ in spectra)
    return {wanted} if found else set()


def _mentions(path: PathLike, polarity: str) -> bool:
    """Whether the file's bytes name a polarity anywhere: far quicker than reading its scans."""
    marks, tail = _POLARITY_MARKS[polarity], b""
    with closing(read_blocks(path)) as blocks:
        for block in blocks:
            text = tail + (block.replace(b"\0", b"") if b"\0" in block else block)  # UTF-16 too
            if any(mark in text for mark in marks):
                return True
            tail = text[-32:]
    return False


def _first_scans(path: PathLike) -> tuple[list[RawSpectrum], frozenset[int] | None]:
    """The first MS1 spectra, and the file's levels if that took reading all of it."""
    ms1, levels, with_points = [], set(), 0
    with closing(read_spectra(path, fast_only=True)) as spectra, suppress(UnusualLayout):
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
