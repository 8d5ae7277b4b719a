"""Decoders for the three MS-Numpress schemes (Teleman et al. 2014).

They are written here because the usual binding aborts the process on damaged data.
"""

import math
import struct

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.io.raw import limits
from peaksift.io.raw.faults import array_too_long, damaged

# An integer is eight half-bytes. Its head says how many leading ones are left out: 0 to 8 of
# value 0, or, for heads 9 to 15, 1 to 7 of value 15. The others follow, lowest first.
_STORED_DIGITS = np.array([8, 7, 6, 5, 4, 3, 2, 1, 0, 7, 6, 5, 4, 3, 2, 1], np.uint8)


def decode_linear(data: bytes) -> Floats:
    """Fixed-point values, each stored as its miss from the line through the two before."""
    scale, body = _fixed_point(data), data[8:]
    if len(body) < 8 and len(body) not in (0, 4):
        raise damaged("a Numpress array stops within a value")
    start = np.frombuffer(body[:8], "<u4").astype(np.int64)
    if len(start) < 2:
        return start / scale
    steps = np.cumsum(np.concatenate([start[1:] - start[:1], _integers(body[8:])]))
    return np.cumsum(np.concatenate([start[:1], steps])) / scale


def decode_pic(data: bytes) -> Floats:
    """Counts, rounded to whole numbers."""
    return (_integers(data) & 0xFFFFFFFF).astype(np.float64)


def decode_slof(data: bytes) -> Floats:
    """Logarithms, as 16-bit fixed-point values."""
    scale = _fixed_point(data)
    if len(data) % 2:
        raise damaged("a Numpress array stops within a value")
    with np.errstate(over="ignore"):
        return np.expm1(np.frombuffer(data, "<u2", offset=8) / scale)


def _fixed_point(data: bytes) -> float:
    if len(data) == 8:  # no values, so any scale will do
        return 1.0
    scale = struct.unpack(">d", data[:8])[0] if len(data) > 8 else math.nan
    if not 1e-100 < scale < math.inf:
        raise damaged("a Numpress array has no valid scale")
    return scale


def _integers(data: bytes) -> Ints:
    packed = np.frombuffer(data, np.uint8)
    digits = np.stack([packed >> 4, packed & 15], axis=1).ravel()
    heads = _head_positions(digits)
    stored = _STORED_DIGITS[digits[heads]].astype(np.int64)
    values = np.where(digits[heads] > 8, -1 << (4 * stored), 0)
    for place in range(int(stored.max(initial=0))):
        digit = digits.take(heads + 1 + place, mode="clip").astype(np.int64)
        values |= (digit * (place < stored)) << (4 * place)
    return values.astype(np.int32).astype(np.int64)


def _head_positions(digits: np.ndarray) -> Ints:
    lengths = (_STORED_DIGITS[digits] + 1).tobytes()
    is_head = bytearray(len(lengths))
    position, end = 0, len(lengths)
    for _ in range(limits.ARRAY_VALUES + 1):
        if position >= end - 1:
            break
        is_head[position] = 1
        position += lengths[position]
    else:
        raise array_too_long()
    if position == end - 1 and digits[position] != 0:  # a last 0 only pads the byte
        is_head[position] = 1
        position += lengths[position]
    if position > end:
        raise damaged("a Numpress array stops within a value")
    return np.flatnonzero(np.frombuffer(is_head, np.uint8))
