"""Prints the seconds that one run takes in this process: to decode, to read, to detect."""

import re
import sys
import timeit
import warnings
from collections.abc import Callable
from pathlib import Path

import deflate
import pybase64

from peaksift.io.raw.load import load_run
from peaksift.processing.detect.methods import detect_peaks
from peaksift.settings.schema import defaults


def decode(path: Path) -> None:
    """The least that any reader must do: unpack the file and each of its arrays."""
    text = path.read_bytes()
    if path.suffix == ".gz":
        text = deflate.gzip_decompress(text)
    compressed, limit = b"MS:1000574" in text, 0
    for tag in re.finditer(rb"<(?:binary>|(?:spectrum|chromatogram) )", text):
        if tag[0] != b"<binary>":
            length = text.index(b'defaultArrayLength="', tag.end()) + 20
            limit = 8 * int(text[length : text.index(b'"', length)])
            continue
        packed = pybase64.b64decode(text[tag.end() : text.index(b"<", tag.end())])
        if compressed and limit:
            deflate.zlib_decompress(packed, limit)


def best_seconds(work: Callable[[], object]) -> float:
    """The shortest of three repeats, which leaves out the loading of kernels."""
    return min(timeit.repeat(work, number=1, repeat=3))


def main(path: Path) -> None:
    """Print the three times."""
    warnings.simplefilter("ignore")
    settings = defaults()
    run, _ = load_run(path, settings["polarity"])
    print(
        "seconds:",
        best_seconds(lambda: decode(path)),
        best_seconds(lambda: load_run(path, settings["polarity"])),
        best_seconds(lambda: detect_peaks(run, settings["detect"])),
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
