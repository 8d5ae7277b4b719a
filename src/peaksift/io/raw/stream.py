"""A file's bytes, block by block, unpacked if it is gzip."""

import os
from collections import deque
from collections.abc import Generator
from contextlib import closing
from typing import BinaryIO

from isal import igzip, isal_zlib

from peaksift.io.atomic import PathLike
from peaksift.io.raw import limits
from peaksift.io.raw.faults import damaged, incomplete, too_large

GZIP_MAGIC = b"\x1f\x8b"
BLOCK_BYTES = 1 << 18  # small enough to stay in the processor's cache
_USUAL_EXPANSION = 30


def read_blocks(path: PathLike) -> Generator[bytes, None, None]:
    """The content, judged gzip or not by its first bytes."""
    with open(path, "rb") as file:
        if file.peek(2).startswith(GZIP_MAGIC):
            yield from _unpacked(file)
        else:
            while block := file.read(BLOCK_BYTES):
                yield block


def _unpacked(file: BinaryIO) -> Generator[bytes, None, None]:
    limit = limits.unpacked_bytes(os.fstat(file.fileno()).st_size)
    try:
        with igzip.IGzipFile(fileobj=file) as stream:
            total = 0
            while block := stream.read(BLOCK_BYTES):
                total += len(block)
                if total > limit:
                    raise too_large(f"it unpacks to over {limit // limits.MEBIBYTE:,} MB")
                yield block
    except EOFError:
        raise incomplete() from None
    except (igzip.BadGzipFile, isal_zlib.error) as error:  # type: ignore[misc]
        raise damaged(f"its gzip data do not unpack ({error})") from error


def is_gzip(path: PathLike) -> bool:
    """Whether a file starts as gzip does."""
    with open(path, "rb") as file:
        return file.read(len(GZIP_MAGIC)) == GZIP_MAGIC


def first_block(path: PathLike) -> bytes:
    """The start of the content."""
    with closing(read_blocks(path)) as blocks:
        return next(blocks, b"")


def last_bytes(path: PathLike, count: int) -> bytes | None:
    """The end of the content; None for a gzip file that looks whole, to spare unpacking it."""
    with open(path, "rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - count, 0))
        end = file.read()
    if not is_gzip(path):
        return end
    # A gzip file ends with its unpacked size. In one that is cut off, those bytes are random.
    if size <= int.from_bytes(end[-4:], "little") <= _USUAL_EXPANSION * size:
        return None
    return b"".join(deque(read_blocks(path), maxlen=2))[-count:]
