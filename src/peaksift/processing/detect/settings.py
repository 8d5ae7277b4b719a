"""The settings that all detectors share."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from peaksift.settings.build import Section, build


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
    section: Mapping[str, Any]

    @classmethod
    def of(cls, section: Mapping[str, Any]) -> "DetectSettings":
        """From the checked section."""
        return build(cls, {**section, "section": section})

    def own(self, key: str, kind: type[Section]) -> Section:
        """The settings that one method declares under `detect.<key>`."""
        return build(kind, self.section[key])
