"""Rewrite the pinned files of this folder from the versions installed beside this Python."""

import tomllib
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

FOLDER = Path(__file__).parent
HEADER = "# Written by `make pins`.\n"
CONDA = "channels:\n  - conda-forge\ndependencies:\n  - python=3.11\n  - pip\n  - pip:\n"


def pins(wanted: Iterable[str]) -> set[str]:
    """The requirements and all that they need in turn, each at its installed version."""
    direct = [Requirement(text) for text in wanted]
    markers = {canonicalize_name(one.name): f"; {one.marker}" for one in direct if one.marker}
    seen = set()
    waiting = [(one, "") for one in direct]
    while waiting:
        needed, parent_extra = waiting.pop()
        if needed.marker and not needed.marker.evaluate({"extra": parent_extra}):
            continue
        name = canonicalize_name(needed.name)
        for extra in {"", *needed.extras}:
            if (name, extra) not in seen:
                seen.add((name, extra))
                waiting += [(Requirement(text), extra) for text in metadata.requires(name) or ()]
    return {f"{name}=={metadata.version(name)}{markers.get(name, '')}" for name, _ in seen}


def lines(texts: set[str], indent: str = "") -> str:
    return "".join(f"{indent}{text}\n" for text in sorted(texts))


if __name__ == "__main__":
    project = tomllib.loads((FOLDER.parent / "pyproject.toml").read_text())["project"]
    running = pins(project["dependencies"])
    developing = pins(project["optional-dependencies"]["dev"]) - running
    (FOLDER / "requirements.txt").write_text(HEADER + lines(running))
    (FOLDER / "requirements-dev.txt").write_text(
        f"{HEADER}-r requirements.txt\n{lines(developing)}"
    )
    (FOLDER / "peaksift.yaml").write_text(HEADER + CONDA + lines(running, "      - "))
