"""The settings that belong to one of the papers' detectors. None follows the common settings."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CentwaveSettings:
    """`detect.centwave`."""

    mz_diff: float


@dataclass(frozen=True)
class AdapSettings:
    """`detect.adap`."""

    start_intensity: float | None
    min_height: float | None
    noise_estimate: str
    coefficient_over_area: float


@dataclass(frozen=True)
class LocalMinimumSettings:
    """`detect.local_minimum`."""

    quantile: float
    search_seconds: float | None
    min_height: float | None
    min_relative_height: float
    min_top_to_edge: float
    duration: tuple[float, float] | None
