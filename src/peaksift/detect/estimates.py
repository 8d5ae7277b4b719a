"""What a run's own data say about its instrument and chromatography."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Estimates:
    """`floor` is the lowest intensity that the instrument records. `half_widths` are the lower
    quartile, the median and the ninth decile of clear peaks' widths at half height, in seconds.
    Points above `noise_ceiling` seldom share an EIC by chance.
    """

    ppm: float
    floor: float
    half_widths: tuple[float, float, float]
    noise_ceiling: float

    @classmethod
    def of(cls, facts: Mapping[str, Any]) -> "Estimates":
        """Read them back from a detect job's facts."""
        measured = facts["measured"]
        return cls(**measured | {"half_widths": tuple(measured["half_widths"])})
