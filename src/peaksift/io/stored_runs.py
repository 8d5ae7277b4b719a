"""Where a results folder keeps each run's scans, MS2 spectra, alignment and calibration.

A study of one polarity has them in `intermediate/`, and one of both in a subfolder for each.
"""

import hashlib
import os
import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from peaksift.core.alignment import Alignment, Warp
from peaksift.core.calibration import MassCalibration, MassCorrection
from peaksift.core.errors import InputError
from peaksift.core.notes import StudyWarning
from peaksift.core.run import Fragments, Run
from peaksift.core.samples import POLARITIES, Sample, has_both_polarities, injections
from peaksift.io.atomic import PathLike
from peaksift.io.records import load_record


@dataclass(frozen=True)
class StoredRun:
    """A sample's scans of one polarity: `positive`, `negative`, or `auto` for all of the file's.

    `index` is its place among that polarity's runs, in order of sample name. Scans and spectra
    are as measured: `correction` calibrates their m/z, and `warp` aligns their times.
    """

    sample: str
    polarity: str
    file: str
    key: str
    index: int
    folder: str

    def path(self, kind: str) -> Path:
        """The stored `scans`, `ms2`, `peaks` or `estimates`."""
        return Path(self.folder, "runs", f"{self.key}.{kind}.npz")

    def holds(self, polarity: object) -> bool:
        """Whether it can hold a feature with this cell in the column `polarity`."""
        return self.polarity == polarity or not {self.polarity, polarity} <= set(POLARITIES)

    def scans(self) -> Run:
        """The MS1 scans: the stored copy or, once that is deleted, the file's own."""
        path = self.path("scans")
        return load_record(path, Run, mapped=True) if path.is_file() else self._read_again()[0]

    def fragments(self) -> Fragments:
        """The MS2 spectra, likewise."""
        path = self.path("ms2")
        return load_record(path, Fragments) if path.is_file() else self._read_again()[1]

    def warp(self) -> Warp:
        """The map between its own times and aligned ones."""
        path = Path(self.folder, "alignment.npz")
        if not path.is_file():
            raise InputError(f"{path} is gone. Run the analysis again to bring it back.")
        return load_record(path, Alignment, mapped=True).warp(self.index)

    def correction(self) -> MassCorrection:
        """Its mass calibration; none for results that hold no calibration."""
        path = Path(self.folder, "calibration.npz")
        if not path.is_file():
            return MassCorrection.none()
        return load_record(path, MassCalibration, mapped=True).of_run(self.index)

    def _read_again(self) -> tuple[Run, Fragments]:
        from peaksift.io.raw.load import load_run

        if not os.path.isfile(self.file):
            raise InputError(
                f"The run of sample '{self.sample}' is needed, but {self.file} is gone, and so is "
                "the copy under intermediate/."
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", StudyWarning)  # they were shown when it was first read
            return load_run(self.file, self.polarity)


def stored_runs(
    results: PathLike, samples: Sequence[Sample], polarity: str = "auto"
) -> list[StoredRun]:
    """The runs of a results folder, given its `samples.csv` and its setting `polarity`."""
    both, runs = has_both_polarities(samples), []
    for one in POLARITIES if both else [polarity]:
        folder = str(Path(results, "intermediate", one if both else ""))
        keyed = runs_by_key(injections(samples, one))
        runs += [
            StoredRun(sample.name, one, str(sample.file), key, index, folder)
            for index, (key, sample) in enumerate(keyed.items())
        ]
    return runs


def runs_by_key(samples: Iterable[Sample]) -> dict[str, Sample]:
    """The samples that have a file, in order of their names."""
    runs: dict[str, Sample] = {}
    for sample in sorted(samples, key=lambda sample: sample.name):
        if sample.file:
            key = run_key(str(sample.file))
            while key in runs:  # a file that is listed again
                key += "_"
            runs[key] = sample
    return runs


def run_key(path: str) -> str:
    """A name for a run's files that is safe anywhere, and depends on nothing but its path."""
    stem = re.sub(r"[^A-Za-z0-9]+", "_", Path(path).name.split(".")[0]).strip("_")[:40]
    return f"{stem or 'run'}-{hashlib.sha256(os.fsencode(path)).hexdigest()[:10]}"
