"""Arrays of numbers from base64 text."""

import binascii
import zlib
from collections.abc import Callable
from typing import NamedTuple

import deflate
import numpy as np
import pybase64

from peaksift.io.raw import limits, zstd
from peaksift.io.raw.faults import array_too_long, damaged
from peaksift.io.raw.spectrum import NO_POINTS


class Encoding(NamedTuple):
    """How an array is stored. Under Numpress, `dtype` says nothing.

    `zstd` is `plain`, `shuffled`, `dictionary`, or empty for no zstd.
    """

    dtype: np.dtype
    zlib: bool
    numpress: Callable[[bytes], np.ndarray] | None = None
    zstd: str = ""


def decode(text: bytes | bytearray | str, encoding: Encoding, stated_values: int) -> np.ndarray:
    """The stored values. Writers get the stated count wrong, so it is only a hint."""
    if stated_values > limits.ARRAY_VALUES:
        raise array_too_long()
    data: bytes | bytearray = _from_base64(text)
    if data and encoding.zlib:
        data = _inflated(data, max(stated_values, 0) * 8 + 16)
    if data and encoding.zstd:
        data = zstd.unpacked(bytes(data))
    if not data:
        return NO_POINTS
    if encoding.numpress:
        values = encoding.numpress(bytes(data))
    elif encoding.zstd == "shuffled":
        values = zstd.unshuffled(bytes(data), encoding.dtype)
    elif encoding.zstd == "dictionary":
        values = zstd.from_dictionary(bytes(data), encoding.dtype, stated_values)
    elif len(data) % encoding.dtype.itemsize:
        raise damaged("an array stops within a value")
    else:
        values = np.frombuffer(data, encoding.dtype)
    if len(values) > limits.ARRAY_VALUES:
        raise array_too_long()
    return values


def _from_base64(text: bytes | bytearray | str) -> bytes:
    try:
        return pybase64.b64decode(text, validate=True)
    except ValueError:
        raw = text.encode() if isinstance(text, str) else text
    try:
        return pybase64.b64decode(raw.translate(None, b" \t\r\n"), validate=True)
    except binascii.Error:
        raise damaged("an array is not base64 text") from None


def _inflated(data: bytes | bytearray, likely_most_bytes: int) -> bytes | bytearray:
    try:
        return deflate.zlib_decompress(data, likely_most_bytes)
    except deflate.DeflateError:
        pass  # longer than stated, or damaged: zlib can tell which
    stream, limit = zlib.decompressobj(), limits.ARRAY_VALUES * 8
    try:
        inflated = stream.decompress(data, limit + 1)
    except zlib.error as error:
        raise damaged(f"an array does not unpack ({error})") from error
    if len(inflated) > limit:
        raise array_too_long()
    if not stream.eof:
        raise damaged("a compressed array stops before its end")
    return inflated
