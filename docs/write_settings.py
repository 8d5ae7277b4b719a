"""Rewrite the reference in settings.md from the schema: `python docs/write_settings.py`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from peaksift.settings.schema import leaves, schema
from peaksift.settings.values import describe

PAGE = Path(__file__).parent / "reference/settings.md"
MARK = "<!-- From here on, written by docs/write_settings.py. -->\n"
ORDER = (
    "detect",
    "calibrate",
    "align",
    "group",
    "fill",
    "table",
    "classifier",
    "compounds",
    "filters",
)


def page() -> str:
    """The page as it should be."""
    return PAGE.read_text("utf-8").partition(MARK)[0] + MARK + "\n".join(_reference()) + "\n"


def _reference() -> Iterator[str]:
    sections = {name: node for name, node in schema()["properties"].items() if name not in leaves()}
    yield from ("", "## General", "", *_table([key for key in leaves() if "." not in key]))
    for name in sorted(sections, key=lambda name: (*ORDER, name).index(name)):
        keys = [key for key in leaves() if key.startswith(name + ".")]
        yield from ("", f"## `{name}`", "", sections[name]["description"], "", *_table(keys))


def _table(keys: list[str]) -> Iterator[str]:
    yield from ("| Key | Default | Values | Meaning |", "| --- | --- | --- | --- |")
    for key in keys:
        leaf = leaves()[key]
        cells = (f"`{key}`", f"`{_as_yaml(leaf['default'])}`", describe(leaf), leaf["description"])
        yield "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"


def _as_yaml(value: Any) -> str:
    return json.dumps(value).replace('"', "")


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
