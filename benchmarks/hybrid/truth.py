"""What was planted in a hybrid study."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

_FILES = ("truth.csv", "truth_areas.csv", "truth_apexes.csv")


@dataclass(frozen=True)
class HybridTruth:
    """Three tables with a row an ion.

    `ions` has its `scene`, `isotope` (1 for a 13C partner), `mz` and the `ppm` that a feature may
    be off, the median `rt` and `width` in seconds, `height_in_floors`, and the donor's place.
    `areas` (with no background; 0 where absent) and `apexes` (in the run's own time) have a column
    a sample.
    """

    ions: pd.DataFrame
    areas: pd.DataFrame
    apexes: pd.DataFrame

    def write(self, folder: Path) -> None:
        """Store the tables beside the runs."""
        for file, table in zip(_FILES, (self.ions, self.areas, self.apexes), strict=True):
            table.to_csv(folder / file, index_label="ion")

    @classmethod
    def read(cls, folder: Path | str) -> "HybridTruth":
        """The tables that `write` stored."""
        return cls(*(pd.read_csv(Path(folder) / file, index_col="ion") for file in _FILES))
