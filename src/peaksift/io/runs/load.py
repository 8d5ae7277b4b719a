"""A file as the cleaned run that detection starts from."""

import numpy as np

from peaksift.core.run import Fragments, Run
from peaksift.io.atomic import PathLike
from peaksift.io.runs.faults import naming
from peaksift.io.runs.formats import read_spectra
from peaksift.io.runs.points import tidy_scans
from peaksift.io.runs.scans import ScanCollector


def load_run(path: PathLike, polarity: str) -> tuple[Run, Fragments]:
    """The MS1 centroids and MS2 spectra of one polarity: `positive`, `negative` or `auto`."""
    levels = {1: ScanCollector(), 2: ScanCollector()}
    with naming(path):
        for spectrum in read_spectra(path):
            scan = spectrum.scan
            if scan.level in levels and (
                polarity in ("auto", scan.polarity) or scan.polarity == "unknown"
            ):
                levels[scan.level].add(spectrum)
    ms1, ms2 = tidy_scans(levels[1].scans()), tidy_scans(levels[2].scans())
    run = Run(ms1.times, ms1.offsets, ms1.mz, ms1.intensity, ms1.headers[0].polarity)
    precursors = np.array([scan.precursor_mz for scan in ms2.headers], np.float64)
    charges = np.array([scan.charge for scan in ms2.headers], np.int64)
    return run, Fragments(ms2.times, precursors, charges, ms2.offsets, ms2.mz, ms2.intensity)
