"""The time and memory to index a large library and to search it.

python -m benchmarks.large_library LIBRARY.msp FOLDER [--spectra N] [--features N]

The large library is made of copies of the given one, each moved by some whole daltons and with
its fragments' intensities changed. So precursors crowd at the same masses, as real ones do.
"""

import argparse
import resource
import time
from pathlib import Path

import numpy as np

from benchmarks.library_names import lone_ions
from peaksift.annotation.library.levels import Libraries, find_names
from peaksift.core.library import SpectralLibrary
from peaksift.io.records import load_record, save_record
from peaksift.io.spectral_libraries.index import read_library

STEP_MZ, STEPS = 1.00052, 600


def write_large(small: SpectralLibrary, path: Path, count: int) -> None:
    """Records with the fields of MassBank's. A copy's lighter half of the fragments stays put."""
    random = np.random.default_rng(0)
    with open(path, "w") as file:
        for number in range(count):
            copy, record = divmod(number, len(small))
            entry, peaks = small.entry(record), small.spectrum(record).astype(float)
            shift = STEP_MZ * ((37 * copy + 11 * small.compound[record]) % STEPS)
            peaks[len(peaks) // 2 :, 0] += shift
            peaks[:, 1] *= 1e6 * random.lognormal(0, 0.3, len(peaks))
            file.write(
                f"Name: {entry.name} {copy}\nDB#: {entry.record}-{copy}\nPrecursor_type: [M+H]+\n"
                f"PrecursorMZ: {small.precursor_mz[record] + shift:.4f}\nIon_mode: POSITIVE\n"
                f"Formula: {entry.formula}\nCollision_energy: 30\nComments: a copy\n"
                f"Num Peaks: {len(peaks)}\n"
                + "%.5f %.1f\n" * len(peaks) % tuple(peaks.ravel().tolist())
                + "\n"
            )


def main() -> None:
    """Print CPU seconds and the peak memory."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--spectra", type=int, default=500_000)
    parser.add_argument("--features", type=int, default=10_000)
    args = parser.parse_args()
    text, index = (args.folder / f"library_{args.spectra}.{end}" for end in ("msp", "npz"))
    if not text.is_file():
        args.folder.mkdir(parents=True, exist_ok=True)
        write_large(read_library(args.library)[0], text, args.spectra)
    start = time.process_time()
    save_record(index, read_library(text)[0])
    indexed = time.process_time()
    library = load_record(index, SpectralLibrary, mapped=True)
    chosen = np.random.default_rng(1).choice(len(library), args.features, replace=False)
    ions = lone_ions(library.precursor_mz[chosen], [library.spectrum(i) for i in chosen])
    names = find_names(ions, Libraries([library], [], None), {})[0]
    print(
        f"{len(library):,} spectra ({text.stat().st_size / 1e6:.0f} MB) indexed in "
        f"{indexed - start:.1f} s; {args.features:,} features searched in "
        f"{time.process_time() - indexed:.1f} s, {len(names):,} with a match; "
        f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB"
    )


if __name__ == "__main__":
    main()
