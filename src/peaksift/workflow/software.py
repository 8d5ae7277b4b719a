"""Which code is running: peaksift's version and commit, and the libraries' versions."""

import platform
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path

from peaksift import __version__
from peaksift.core.resources import workflow_root

# The libraries whose version can change a number.
LIBRARIES = (
    *("snakemake", "numpy", "numba", "scipy", "pandas", "scikit-learn", "scikit-bio"),
    *("pyteomics", "pyarrow", "ms-entropy", "torch"),
)
_CODE = ("Snakefile", "config/presets", "scripts", "src", "workflow")


@cache
def software() -> dict[str, str]:
    """The versions of peaksift, Python and those of `LIBRARIES` that are installed."""
    versions = {"peaksift": __version__, "python": platform.python_version()}
    for name in LIBRARIES:
        for found in metadata.distributions(name=name):
            versions.setdefault(name, found.version)
    return versions


@cache
def commit() -> str | None:
    """The commit of the running code, ending in `-modified` if the code differs from it."""
    return commit_of(workflow_root())


def commit_of(root: Path) -> str | None:
    """Git's answer in a checkout; else the file `COMMIT`, filled in by a build or `git archive`."""
    try:
        if (root / ".git").exists():
            modified = _git(root, "status", "--porcelain", "--", *_CODE)
            return _git(root, "rev-parse", "HEAD") + ("-modified" if modified else "")
        text = (root / "COMMIT").read_text().strip()
    except (OSError, subprocess.CalledProcessError):
        return None
    return None if text.startswith("$") else text or None


def _git(root: Path, *words: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(root), *words]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
