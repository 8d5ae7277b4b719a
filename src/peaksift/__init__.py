"""From raw LC-MS runs to scored features and statistics."""

from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "extract_trace",
    "find_peaks",
    "load_results",
    "read_run",
    "run_study",
    "score_trace",
]

if TYPE_CHECKING:
    from peaksift.api import (
        InputError,
        extract_trace,
        find_peaks,
        load_results,
        read_run,
        run_study,
        score_trace,
    )


def __getattr__(name: str) -> Any:
    """The public API is imported on first use, as every job imports this package."""
    if name not in __all__:
        raise AttributeError(f"module 'peaksift' has no attribute {name!r}")
    from peaksift import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
