"""mzML's zstd compressions: plain, with the bytes shuffled, and with a dictionary of values."""

import struct

import numpy as np
import zstandard

from peaksift.io.raw import limits
from peaksift.io.raw.faults import array_too_long, damaged

_DICTIONARY_HEAD = struct.Struct("<QQ")  # where the indexes start, and the number of values
_INDEX_BYTES = (1, 2, 4, 8)
_BYTES_AT_A_TIME = 1 << 10  # zstd expands up to 32,768 times, so the limit is checked often


def unpacked(data: bytes) -> bytes:
    """The content of one or more zstd frames."""
    parts, size, limit = [], 0, limits.ARRAY_VALUES * 12  # a dictionary adds indexes to values
    decompressor = zstandard.ZstdDecompressor()
    frame, start = decompressor.decompressobj(), 0
    try:
        while start < len(data):
            frame = decompressor.decompressobj() if frame.eof else frame
            piece = data[start : start + _BYTES_AT_A_TIME]
            parts.append(frame.decompress(piece))
            start += len(piece) - len(frame.unused_data)
            if (size := size + len(parts[-1])) > limit:
                raise array_too_long()
    except zstandard.ZstdError as error:
        raise damaged(f"an array does not unpack ({error})") from error
    if not frame.eof:
        raise damaged("a compressed array stops before its end")
    return b"".join(parts)


def unshuffled(data: bytes, dtype: np.dtype) -> np.ndarray:
    """Values that are stored as all their first bytes, then all their second bytes, and so on."""
    if len(data) % dtype.itemsize:
        raise damaged("an array stops within a value")
    by_byte = np.frombuffer(data, np.uint8).reshape(dtype.itemsize, -1)
    return by_byte.T.reshape(-1).view(dtype)


def from_dictionary(data: bytes, dtype: np.dtype, stated_values: int) -> np.ndarray:
    """Values that are stored as the distinct ones, and then each one's index among those."""
    head = _DICTIONARY_HEAD.size
    start, count = _DICTIONARY_HEAD.unpack_from(data) if len(data) >= head else (0, 0)
    if not len(data) >= start == head + count * dtype.itemsize:
        raise damaged("an array's dictionary is not of its stated size")
    # Writers differ on whether 256 values take indexes of one byte or two.
    widths = [width for width in _INDEX_BYTES if count <= 256**width]
    width = next((w for w in widths if w * stated_values == len(data) - start), widths[0])
    indexes = unshuffled(data[start:], np.dtype(f"<u{width}"))
    if len(indexes) > limits.ARRAY_VALUES:
        raise array_too_long()
    if len(indexes) and indexes.max() >= count:
        raise damaged("an array points outside its dictionary")
    return unshuffled(data[head:start], dtype)[indexes]
