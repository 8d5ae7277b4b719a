"""Dataclasses of arrays, stored as `.npz` files that can be memory-mapped.

Array fields are plain `.npy` members; the other fields and the format's version are in
`record.json`. Nothing is pickled, and equal records give equal bytes.
"""

import json
import math
import mmap
import struct
import zipfile
from dataclasses import fields
from typing import IO, Any, BinaryIO, TypeVar

import numpy as np
from numpy.lib import format as npy

from peaksift.core.errors import InputError
from peaksift.io.atomic import PathLike, atomic

FORMAT_VERSION = 1
_HEADER = "record.json"
_LOCAL_HEADER_BYTES = 30
_ZIP64_EXTRA_BYTES = 20
_PADDING_FIELD = 0xD935  # the zip extra field that is registered for alignment
_ALIGNMENT = 64

Record = TypeVar("Record")


def save_record(path: PathLike, record: Any) -> None:
    """Store a dataclass whose fields are arrays, numbers, text or tuples of those."""
    values = {field.name: getattr(record, field.name) for field in fields(record)}
    arrays = {name: value for name, value in values.items() if isinstance(value, np.ndarray)}
    header = {
        "format_version": FORMAT_VERSION,
        "fields": {name: value for name, value in values.items() if name not in arrays},
    }
    with atomic(path) as scratch, open(scratch, "wb") as file, zipfile.ZipFile(file, "w") as out:
        out.writestr(zipfile.ZipInfo(_HEADER), json.dumps(header))
        for name, array in arrays.items():
            member = _aligned_member(f"{name}.npy", file.tell())
            with out.open(member, "w", force_zip64=True) as stream:
                _write_array(stream, np.ascontiguousarray(array))


def _write_array(stream: IO[bytes], array: np.ndarray) -> None:
    """As `npy.write_array` would, but without copying the data."""
    npy.write_array_header_1_0(stream, npy.header_data_from_array_1_0(array))
    stream.write(array.reshape(-1).view(np.uint8).data)


def _aligned_member(name: str, position: int) -> zipfile.ZipInfo:
    """A member whose data starts on a boundary, as compiled code needs."""
    used = position + _LOCAL_HEADER_BYTES + len(name) + _ZIP64_EXTRA_BYTES + 4
    padding = -used % _ALIGNMENT
    member = zipfile.ZipInfo(name)
    member.extra = struct.pack("<HH", _PADDING_FIELD, padding) + bytes(padding)
    return member


def load_record(path: PathLike, kind: type[Record], *, mapped: bool = False) -> Record:
    """Load a stored dataclass. If `mapped`, arrays are read on use and the file stays open."""
    try:
        with open(path, "rb") as file, zipfile.ZipFile(file) as archive:
            header = json.loads(archive.read(_HEADER))
            if header["format_version"] > FORMAT_VERSION:
                raise ValueError("a newer peaksift wrote it")
            values = {
                name: tuple(value) if isinstance(value, list) else value
                for name, value in header["fields"].items()
            }
            # Copy-on-write, because numba compiles again for read-only arrays.
            data = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_COPY)
            for member in archive.infolist():
                if member.filename != _HEADER:
                    array = _map_array(file, data, member)
                    values[member.filename.removesuffix(".npy")] = array if mapped else array.copy()
        return kind(**values)
    except (zipfile.BadZipFile, KeyError, TypeError, ValueError, struct.error) as error:
        raise InputError(f"{path} cannot be read as peaksift's {kind.__name__}: {error}") from error


def _map_array(file: BinaryIO, data: mmap.mmap, member: zipfile.ZipInfo) -> np.ndarray:
    end = member.header_offset + _LOCAL_HEADER_BYTES
    file.seek(end + sum(struct.unpack("<HH", data[end - 4 : end])))
    npy.read_magic(file)
    shape, _, dtype = npy.read_array_header_1_0(file)
    return np.frombuffer(data, dtype, math.prod(shape), file.tell()).reshape(shape)
