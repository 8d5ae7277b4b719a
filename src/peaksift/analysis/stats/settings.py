"""The settings of the statistics."""

from dataclasses import dataclass

SIGNIFICANCE = 0.05
SUBJECT_COLUMN = "subject"


@dataclass(frozen=True)
class StatsSettings:
    """The `stats` section; the schema describes each field."""

    group: str
    subject: str | None
    covariates: tuple[str, ...]
    reference: str | None
    strata: str | None
    scaling: str
    distance: str
    permutations: int
    thresholds: tuple[float, ...]
    one_ion_per_compound: bool
