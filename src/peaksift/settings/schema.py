"""The settings' schema, which is the one place where defaults stand.

Each file of `workflow/schemas/settings/` maps top-level keys to their JSON Schema.
"""

from collections.abc import Mapping
from copy import deepcopy
from functools import cache
from typing import Any

import yaml

from peaksift.core.resources import workflow_root

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@cache
def schema() -> dict[str, Any]:
    """The JSON Schema of all settings."""
    properties: dict[str, Any] = {}
    for path in sorted((workflow_root() / "workflow/schemas/settings").glob("*.yaml")):
        properties |= yaml.load(path.read_bytes(), _LOADER)
    return {"type": "object", "properties": properties}


def defaults() -> dict[str, Any]:
    """Every setting at its default."""
    return _defaults(schema())


def _defaults(node: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: deepcopy(child["default"]) if "default" in child else _defaults(child)
        for name, child in node["properties"].items()
    }
