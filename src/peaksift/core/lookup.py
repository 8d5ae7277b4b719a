"""Finding an m/z in scan after scan.

A binary search in each scan would wait for memory at every step. This table says where to start
looking, and one m/z's entries for successive scans lie side by side.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from peaksift.core.arrays import Floats, Ints, Singles
from peaksift.core.kernel import kernel

POINTS_PER_BAND = 8  # in a scan, on average
SAMPLED_POINTS = 50_000


class Points(NamedTuple):
    """A run's points. `starts[b, s]` is the first point of scan `s` that reaches `edges[b]`."""

    offsets: Ints
    mz: Floats
    intensity: Singles
    edges: Floats
    starts: Ints


def indexed(offsets: Ints, mz: Floats, intensity: Singles) -> Points:
    """Cut the range of m/z into bands with equally many points."""
    bands = len(mz) // (POINTS_PER_BAND * len(offsets)) + 1
    sample = np.sort(mz[:: len(mz) // SAMPLED_POINTS + 1])
    edges = np.append(-np.inf, sample[np.arange(1, bands) * len(sample) // bands])
    return Points(offsets, mz, intensity, edges, _starts(offsets, mz, edges))


@kernel
def _starts(offsets: Ints, mz: Floats, edges: Floats) -> Ints:
    starts = np.empty((len(edges), len(offsets) - 1), np.int64)
    for scan in range(len(offsets) - 1):
        point, stop = offsets[scan], offsets[scan + 1]
        for band in range(len(edges)):
            point = advance(mz, point, stop, edges[band])
            starts[band, scan] = point
    return starts


@kernel
def band_of(edges: Floats, mz: float) -> int:
    """The last band that begins at or below `mz`."""
    low, high = 0, len(edges)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if edges[middle] <= mz else (low, middle)
    return low


@kernel
def advance(mz: Floats, point: int, stop: int, bound: float) -> int:
    """The first index in `point:stop` of rising `mz` that reaches `bound`, else `stop`."""
    # Eight at a time, as counting has no branch to mispredict.
    while point + 8 <= stop:
        below = 0
        for i in range(8):
            below += mz[np.uint64(point + i)] < bound
        point += below
        if below < 8:
            return point
    while point < stop and mz[point] < bound:
        point += 1
    return point


def prefetch(array: np.ndarray, index: int) -> None:
    """In a kernel, start to bring `array[index]` into the cache. Any index is safe."""


@overload(prefetch)
def _compiled_prefetch(array: Any, index: Any) -> Any:
    def call(array: Any, index: Any) -> None:
        _hint(array, index)  # type: ignore[call-arg]

    return call


@intrinsic
def _hint(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
        flags = [ir.IntType(32)(flag) for flag in (0, 3, 1)]  # to read, to keep, as data
        kind = ir.FunctionType(ir.VoidType(), [address.type, *(flag.type for flag in flags)])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind)
        builder.call(hint, [address, *flags])

    return types.void(array, types.int64), generate
