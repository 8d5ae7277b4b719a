"""The reader for a file, chosen by its content."""

from collections.abc import Generator

from peaksift.io.atomic import PathLike
from peaksift.io.runs import mzml_fast
from peaksift.io.runs.spectrum import Spectrum
from peaksift.io.runs.stream import read_blocks


def read_spectra(path: PathLike) -> Generator[Spectrum, None, None]:
    """Every spectrum of a file, as stored."""
    yield from mzml_fast.read_spectra(read_blocks(path))
