"""Spectral libraries that can be refused before any job starts."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from peaksift.core.errors import InputError
from peaksift.core.samples import Sample
from peaksift.settings.schema import paths_at


def problems(
    settings: Mapping[str, Any], samples: Sequence[Sample], explicit_settings: Collection[str]
) -> list[str]:
    """One message for each file that is no library."""
    found = []
    for key in ("compounds.library", "compounds.standards_library"):
        for path in paths_at(settings, key):
            from peaksift.io.spectral_libraries.index import check_library

            try:
                check_library(path)
            except InputError as error:
                found.append(f"{key}: {error}")
    return found
