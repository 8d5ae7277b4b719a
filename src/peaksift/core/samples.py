"""One row of the sample sheet."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

SAMPLE_TYPES = ("sample", "qc", "blank", "standard")
POLARITIES = ("positive", "negative")
NOT_AVAILABLE = ("", "NA", "N/A", "#N/A", "NaN")  # an empty cell, as R, Excel and pandas write it


@dataclass(frozen=True)
class Sample:
    """An injection. `extra` holds the sheet's other columns as text, empty where a cell is.

    In a study of both polarities, `file` holds the positive scans and `negative_file` the negative
    ones: the same file if it switches, and None for a polarity that the sample lacks. A negative
    run's batch and order are stated only where they are its own.
    """

    name: str
    file: Path | None = None
    type: str = "sample"
    group: str | None = None
    batch: str = "1"
    order: float | None = None
    volume: float = 1.0
    extra: Mapping[str, str] = field(default_factory=dict)
    negative_file: Path | None = None
    negative_batch: str | None = None
    negative_order: float | None = None

    @property
    def files(self) -> list[Path]:
        """Its runs: none, one or two."""
        return [file for file in dict.fromkeys([self.file, self.negative_file]) if file]

    def in_polarity(self, polarity: str) -> "Sample":
        """The injection of one polarity, with that run's file, batch and order."""
        alone = replace(self, negative_file=None, negative_batch=None, negative_order=None)
        if polarity != "negative" or not self.negative_file:
            return alone
        order = self.order if self.negative_order is None else self.negative_order
        batch = self.negative_batch or self.batch
        return replace(alone, file=self.negative_file, batch=batch, order=order)


def has_both_polarities(samples: Iterable[Sample]) -> bool:
    """Whether the study's positive and negative scans are analysed apart, and then joined."""
    return any(sample.negative_file for sample in samples)


def injections(samples: Sequence[Sample], polarity: str) -> list[Sample]:
    """The samples that were measured in a polarity, each as that injection."""
    if not has_both_polarities(samples):
        return list(samples)
    measured = (s for s in samples if (s.negative_file if polarity == "negative" else s.file))
    return [sample.in_polarity(polarity) for sample in measured]
