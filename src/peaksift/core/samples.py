"""One row of the sample sheet."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

SAMPLE_TYPES = ("sample", "qc", "blank", "standard")
NOT_AVAILABLE = ("", "NA", "N/A", "#N/A", "NaN")  # an empty cell, as R, Excel and pandas write it


@dataclass(frozen=True)
class Sample:
    """An injection. `extra` holds the sheet's other columns as text, empty where a cell is."""

    name: str
    file: Path | None = None
    type: str = "sample"
    group: str | None = None
    batch: str = "1"
    order: float | None = None
    volume: float = 1.0
    extra: Mapping[str, str] = field(default_factory=dict)
