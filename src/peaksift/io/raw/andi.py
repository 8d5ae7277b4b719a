"""ANDI-MS netCDF (ASTM E2077)."""

import io
import re
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

import numpy as np
from scipy.io import netcdf_file

from peaksift.io.raw import limits
from peaksift.io.raw.faults import RunFault, array_too_long, damaged
from peaksift.io.raw.spectrum import RawSpectrum, Scan

_NEEDED = ("scan_acquisition_time", "scan_index", "mass_values", "intensity_values")
_POLARITIES = {"positive": "positive", "negative": "negative"}
_MODES = {"centroided": "centroid", "continuum": "profile"}
_UNWRITTEN = 9.9e36  # netCDF fills what was never written with 9.97e36


def read_spectra(blocks: Iterable[bytes]) -> Iterator[RawSpectrum]:
    """The spectra of a file, from its bytes."""
    with _open(blocks) as file:
        if missing := [name for name in _NEEDED if name not in file.variables]:
            raise RunFault(f"is netCDF but not ANDI mass spectra: it has no {missing[0]}.")
        (times, starts, mz, intensity) = (_values(file.variables[name]) for name in _NEEDED)
        if _first_word(file.variables[_NEEDED[0]], "units").startswith("min"):
            times = times * 60.0
        polarity = _POLARITIES.get(_first_word(file, "test_ionization_polarity"), "unknown")
        mode = _MODES.get(_first_word(file, "experiment_type"), "unstated")
    if len(times) != len(starts) or len(mz) != len(intensity) or starts.dtype.kind != "i":
        raise damaged("its variables do not fit one another")
    # `point_count` is left stale by programs that thin the points; `scan_index` is not.
    offsets = np.append(starts, len(mz)).astype(np.int64)
    if offsets[0] < 0 or np.any(np.diff(offsets) < 0):
        raise damaged("its scan_index does not rise through its points")
    if np.diff(offsets).max(initial=0) > limits.ARRAY_VALUES:
        raise array_too_long()
    for seconds, start, stop in zip(times.tolist(), offsets[:-1], offsets[1:], strict=True):
        yield RawSpectrum(
            Scan(1, float(seconds), polarity, mode), mz[start:stop], intensity[start:stop]
        )


def start_time(start_of_file: bytes) -> datetime | None:
    """When the run began. Writers put various marks between the parts of the stamp."""
    match = re.search(rb"experiment_date_time_stamp.{10}([\d,:/ +-]{14,30})", start_of_file, re.S)
    stamp = re.sub(rb"(?<=.)[,:/ ]", b"", match[1]).decode() if match else ""
    try:
        return datetime.strptime(stamp.ljust(15, "+").ljust(19, "0"), "%Y%m%d%H%M%S%z")
    except ValueError:
        return None


def _open(blocks: Iterable[bytes]) -> Any:
    content = io.BytesIO()  # unlike a file, it never allocates the size that a bad header states
    content.writelines(blocks)
    content.seek(0)
    try:
        with np.errstate(all="ignore"):
            return netcdf_file(content, mmap=False)
    except (
        ValueError,
        TypeError,
        LookupError,
        AttributeError,
        OverflowError,
        SyntaxError,
    ) as error:
        raise RunFault(
            "is incomplete or damaged: it does not hold what its netCDF header describes. "
            "Copy or export it again."
        ) from error


def _values(variable: Any) -> np.ndarray:
    values = variable.data
    scale, offset = getattr(variable, "scale_factor", 1), getattr(variable, "add_offset", 0)
    numeric = all(np.asarray(part).dtype.kind in "if" for part in (values, scale, offset))
    if not numeric or (values.ndim, np.ndim(scale), np.ndim(offset)) != (1, 0, 0):
        raise damaged("a variable is not a list of numbers")
    with np.errstate(all="ignore"):
        if values.dtype.kind == "f" and np.any(values > _UNWRITTEN):
            values = np.where(values > _UNWRITTEN, np.nan, values)
        return values if (scale, offset) == (1, 0) else values * np.float64(scale) + offset


def _first_word(holder: Any, attribute: str) -> str:
    value = getattr(holder, attribute, b"")
    words = value.decode("latin-1").lower().split() if isinstance(value, bytes) else []
    return words[0] if words else ""
