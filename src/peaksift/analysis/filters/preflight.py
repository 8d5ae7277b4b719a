"""The filters' checks before any job."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from peaksift.analysis.filters.methods import FILTERS, filter_settings
from peaksift.core.samples import Sample


def problems(
    settings: Mapping[str, Any], samples: Sequence[Sample], explicit_settings: Collection[str]
) -> list[str]:
    """Why the filters that were asked for cannot be applied."""
    chosen = filter_settings(settings["filters"], settings["stats"]["group"])
    found = [
        f"The filter '{name}' in filters.apply needs {need}."
        for name in (chosen.apply if "filters.apply" in explicit_settings else ())
        if (need := FILTERS[name].lacks(samples))
    ]
    for name, own in chosen.of_filter.items():
        found += FILTERS[name].problems(own, samples)
    return found
