"""The reader for a file, chosen by its content and not by its name."""

import os
import re
import warnings
from collections.abc import Generator, Iterator
from itertools import islice

from peaksift.io.atomic import PathLike
from peaksift.io.raw import limits, mzml_fast
from peaksift.io.raw.faults import RunFault, convert_advice, incomplete, msconvert, too_large
from peaksift.io.raw.mzml_layout import UnusualLayout
from peaksift.io.raw.names import is_vendor
from peaksift.io.raw.spectrum import RawSpectrum
from peaksift.io.raw.stream import first_block, read_blocks
from peaksift.io.raw.xml_guard import check_document, opening_tags

MZML, MZXML, ANDI = "mzML", "mzXML", "ANDI netCDF"

_ROOTS = {"mzML": MZML, "indexedmzML": MZML, "mzXML": MZXML, "msRun": MZXML}
_SPECTRUM_COUNT = re.compile(rb"""<(?:\w+:)?spectrumList\s[^>]*?\bcount\s*=\s*["'](\d{1,12})""")
_THERMO_MAGIC = b"\x01\xa1F\x00i\x00n\x00n\x00"
_OTHER_MAGIC = {
    b"PK\x03\x04": "a zip archive",
    b"version https://git-lfs": "a Git LFS pointer, not the file itself",
    b"\x00\x05\x16\x07": "macOS's notes on a file, not the file itself",
}


def file_format(path: PathLike) -> str:
    """`MZML`, `MZXML` or `ANDI`. Anything else is a fault."""
    if os.path.isdir(path):
        raise _vendor_fault(path) if is_vendor(path) else RunFault("is a folder, not a run.")
    start = first_block(path)
    if start.startswith((b"CDF\x01", b"CDF\x02")):
        return ANDI
    root = next(iter(opening_tags(start[:2048]) or opening_tags(start)), None)
    if root in _ROOTS:
        return _ROOTS[root]
    if is_vendor(path) or start.startswith(_THERMO_MAGIC):
        raise _vendor_fault(path)
    if not start:
        raise RunFault("is incomplete: it is empty. Copy or convert it again.")
    if root is None and len(start) < 1024 and start.lstrip(b"\xef\xbb\xbf").startswith(b"<?xml"):
        raise incomplete()
    if start.startswith(b"\x89HDF"):
        raise RunFault(
            f"is HDF5 (mzMLb, mz5 or netCDF-4), which is not read. {convert_advice(path)}"
        )
    other = next((what for magic, what in _OTHER_MAGIC.items() if start.startswith(magic)), None)
    found = other or (root and f"XML of the kind {root[:40]!r}")
    raise RunFault(f"is not mzML, mzXML or ANDI netCDF{f': it is {found}' if found else ''}.")


def read_spectra(path: PathLike, *, fast_only: bool = False) -> Generator[RawSpectrum, None, None]:
    """Every spectrum of a file, as stored. If `fast_only`, `UnusualLayout` is let through."""
    kind = file_format(path)
    points, limit = 0, limits.run_points(os.path.getsize(path))
    for spectrum in _reader(path, kind, fast_only):
        points += len(spectrum.mz)
        if points > limit:
            raise too_large(f"it unpacks to over {limit:,} points")
        yield spectrum


def declared_spectra(path: PathLike) -> int:
    """How many spectra an mzML file says that it holds; 0 if it does not say."""
    found = _SPECTRUM_COUNT.search(first_block(path).replace(b"\0", b""))  # UTF-16 too
    return int(found[1]) if found else 0


def _reader(path: PathLike, kind: str, fast_only: bool) -> Iterator[RawSpectrum]:
    if kind == ANDI:
        from peaksift.io.raw import andi

        return andi.read_spectra(read_blocks(path))
    if kind == MZXML:
        from peaksift.io.raw import mzxml

        return mzxml.read_spectra(read_blocks(path))
    return mzml_fast.read_spectra(read_blocks(path)) if fast_only else _any_mzml(path)


def _any_mzml(path: PathLike) -> Iterator[RawSpectrum]:
    done = 0
    try:
        for spectrum in mzml_fast.read_spectra(read_blocks(path)):
            yield spectrum
            done += 1
        return
    except UnusualLayout:
        pass
    check_document(read_blocks(path))  # pyteomics takes entities, and a file that is cut off
    with warnings.catch_warnings(action="ignore"):  # of optional packages that it does not need
        from peaksift.io.raw import mzml_general

    yield from islice(mzml_general.read_spectra(path), done, None)


def _vendor_fault(path: PathLike) -> RunFault:
    return RunFault(
        f"is in an instrument vendor's format. Convert it with ProteoWizard: {msconvert(path)}"
    )
