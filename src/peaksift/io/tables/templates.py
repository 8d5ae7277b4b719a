"""The sheet and the config that a user starts from."""

import csv
import io
import json
import os
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from peaksift.core.samples import Sample
from peaksift.io.cells import as_text

_CONFIG_TITLE = """\
## Settings for peaksift, each at its default. None needs changing.
## To change one, remove the "# " before it. Times are in seconds.
"""


def sheet_text(samples: Sequence[Sample], folder: Path) -> str:
    """A TSV sheet that is to lie in `folder`. Runs outside that get absolute paths."""
    text, home = io.StringIO(), os.path.abspath(folder)
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(("sample", "file", "type", "group", "batch", "order"))
    for sample in samples:
        path = Path(sample.file or "")
        file = (path.relative_to(home) if path.is_relative_to(home) else path).as_posix()
        order = "" if sample.order is None else f"{sample.order:.0f}"
        row = (sample.name, file, sample.type, sample.group or "", sample.batch, order)
        writer.writerow(map(as_text, row))
    # Excel needs a byte-order mark to open anything but ASCII as UTF-8.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def config_text(schema: Mapping[str, Any]) -> str:
    """Every setting under its description, commented out so that a preset still applies."""
    return _CONFIG_TITLE + "".join(_settings(schema, ""))


def _settings(section: Mapping[str, Any], prefix: str) -> Iterator[str]:
    leaves_first = sorted(section["properties"].items(), key=lambda item: "default" not in item[1])
    for name, node in leaves_first:
        if "default" not in node:
            yield from _settings(node, f"{prefix}{name}.")
            continue
        choices = f" One of: {', '.join(map(str, node['enum']))}." if "enum" in node else ""
        yield "\n"
        yield from (f"## {line}\n" for line in textwrap.wrap(node["description"] + choices, 96))
        yield f"# {prefix}{name}: {json.dumps(node['default'])}\n"
