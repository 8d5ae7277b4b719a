"""The config that `peaksift init` writes."""

import json
import textwrap
from collections.abc import Iterator

from peaksift.settings.values import Schema

_CONFIG_TITLE = """\
## Settings for peaksift, each at its default. None needs changing.
## To change one, remove the "# " before it. Times are in seconds.
"""


def config_text(schema: Schema) -> str:
    """Every setting under its description, commented out so that a preset still applies."""
    return _CONFIG_TITLE + "".join(_settings(schema, ""))


def _settings(section: Schema, prefix: str) -> Iterator[str]:
    leaves_first = sorted(section["properties"].items(), key=lambda item: "default" not in item[1])
    for name, node in leaves_first:
        if "default" not in node:
            yield from _settings(node, f"{prefix}{name}.")
            continue
        choices = f" One of: {', '.join(map(str, node['enum']))}." if "enum" in node else ""
        yield "\n"
        yield from (f"## {line}\n" for line in textwrap.wrap(node["description"] + choices, 96))
        yield f"# {prefix}{name}: {json.dumps(node['default'])}\n"
