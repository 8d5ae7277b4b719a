"""The settings of normalisation."""

from dataclasses import dataclass


@dataclass(frozen=True)
class NormalizeSettings:
    """The `normalize` section; the schema describes each field."""

    method: str | tuple[str, ...]
    divide_by: str | None
    standards_ppm: float
    standards_seconds: float

    @property
    def methods(self) -> list[str]:
        """The methods to apply, in order."""
        names = [self.method] if isinstance(self.method, str) else self.method
        return [name for name in names if name != "none"]

    @property
    def divides_by_volume(self) -> bool:
        """Whether `divide_by` is the sheet's own column `volume`."""
        return (self.divide_by or "").strip().casefold() == "volume"
