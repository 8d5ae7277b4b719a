"""Where the workflow's files are: inside the installed package, or in the checkout."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def workflow_root() -> Path:
    """The folder that holds the Snakefile, `workflow/`, `config/`, `envs/` and `scripts/`."""
    installed = PACKAGE / "_workflow"
    return installed if installed.is_dir() else PACKAGE.parents[1]
