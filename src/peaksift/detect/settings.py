"""The settings of peak detection."""

from dataclasses import dataclass

from peaksift.detect.method_settings import AdapSettings, CentwaveSettings, LocalMinimumSettings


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
