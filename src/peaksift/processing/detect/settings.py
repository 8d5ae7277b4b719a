"""The settings of peak detection. A None is an `auto` that follows from the common settings."""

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


@dataclass(frozen=True)
class DetectSettings:
    """The `detect` section, with every `auto` replaced by the run's estimate."""

    method: str
    eic: str
    ppm: float
    peak_width: tuple[float, float]
    prefilter: tuple[int, float]
    snr: float
    noise: float
    centwave: CentwaveSettings
    adap: AdapSettings
    local_minimum: LocalMinimumSettings
