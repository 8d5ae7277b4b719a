"""A known compound, or an internal standard."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Known:
    """A compound's ion. `rt` is in seconds, and NaN where the list gives none."""

    name: str
    mz: float
    rt: float
