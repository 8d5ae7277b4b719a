"""A cache folder for users with no home to write in, as in many containers and clusters."""

import os
from contextlib import suppress
from pathlib import Path

from peaksift.workflow.plan import STATE


def ensure_cache(results: Path) -> None:
    """Keep the caches with the results if the usual place is closed: Snakemake fails without."""
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "snakemake")
    with suppress(OSError):
        usual.mkdir(parents=True, exist_ok=True)
    if not os.access(usual, os.W_OK):
        os.environ["XDG_CACHE_HOME"] = str(results / STATE / "cache")
