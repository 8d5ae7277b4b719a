"""A known compound, or an internal standard."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Known:
    """A compound's ion. `rt` is in seconds, and NaN where the list gives none.

    `polarity` is empty unless the list tells it.
    """

    name: str
    mz: float
    rt: float
    polarity: str = ""
    is_internal_standard: bool = False
