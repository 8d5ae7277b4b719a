"""The settings of grouping. The Snakefile imports this, so it needs no NumPy."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from peaksift.core.samples import Sample


@dataclass(frozen=True)
class GroupSettings:
    """The `group` section; None is `auto`."""

    method: str
    bandwidth: float | None
    ppm: float | None
    mz_bin: float | None
    min_fraction: float | None
    min_samples: int | None


def grouping_method(settings: Mapping[str, Any]) -> str:
    """The method in force, given all settings."""
    if settings["group"]["method"] != "auto":
        return str(settings["group"]["method"])
    return "consensus" if settings["detect"]["method"] == "auto" else "density"


def run_classes(samples: Iterable[Sample], section: Mapping[str, Any]) -> list[str]:
    """The class of each run for `min_fraction` and `min_samples`.

    Where they play no part all are one class, so that editing the groups redoes no grouping.
    """
    unused = section["min_fraction"] == section["min_samples"] == "auto"
    if unused and section["method"] == "consensus":
        return ["" for _ in samples]
    return [f"{s.type}:{s.group or ''}" if s.type == "sample" else s.type for s in samples]
