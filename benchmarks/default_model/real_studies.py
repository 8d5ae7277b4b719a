"""The real studies of the reference data, by instrument."""

from dataclasses import dataclass
from pathlib import Path

from peaksift.core.run import Run
from peaksift.io.raw.load import load_run


@dataclass(frozen=True)
class RealStudy:
    """Runs that are processed together. Studies of one `instrument` are left out of a fit together.

    `ppm` is how far a feature's m/z may lie from its label's.
    """

    files: str
    instrument: str
    ppm: float
    polarity: str = "auto"

    def runs(self, data: Path) -> dict[str, Run]:
        """The runs, by the names of their files."""
        paths = sorted(data.glob(self.files))
        return {path.name.partition(".")[0]: load_run(path, self.polarity)[0] for path in paths}


REAL_STUDIES = {
    "sacurine": RealStudy("sacurine/*.mzML.gz", "LTQ Orbitrap", 8),
    "waters-plasma": RealStudy("instruments/waters-plasma/*.gz", "Waters Q-TOF", 30),
    "waters-drift": RealStudy("instruments/waters-drift/*.gz", "Waters Q-TOF", 30),
    "waters-lipids": RealStudy("instruments/waters-lipids/*.gz", "Waters Q-TOF", 30),
    "sciex-pesticides": RealStudy("instruments/sciex-pesticides/*.gz", "Sciex TripleTOF", 25),
    "orbitrap-dda": RealStudy("instruments/orbitrap-dda/*.gz", "Q Exactive", 8),
    "orbitrap-switching": RealStudy(
        "instruments/orbitrap-switching/*.gz", "Q Exactive", 8, "positive"
    ),
    "full-size-hilic": RealStudy("full-size/HILIC*.gz", "Q Exactive", 8),
    "full-size-example": RealStudy("full-size/example*.gz", "Q Exactive", 8),
}
