"""The settings' schema, which holds every default.

Each file of `workflow/schemas/settings/` maps top-level keys to their JSON Schema. A section or one
of its settings may name a table of `methods`. Each method's `schema` then adds its own settings to
the section, and `$methods` in a list stands for their names.
"""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from functools import cache, reduce
from operator import getitem
from pkgutil import resolve_name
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
    for section in properties.values():
        for node in section, *section.get("properties", {}).values():
            methods = resolve_name(node.pop("methods")) if "methods" in node else {}
            if methods:
                _offer(node, list(methods))
            for method in methods.values():
                section["properties"] |= yaml.load(method.schema, _LOADER) or {}
    return {"type": "object", "properties": properties}


def _offer(node: Any, names: list[str]) -> None:
    """Put the names in place of `$methods`, at any depth."""
    if isinstance(node, list) and "$methods" in node:
        place = node.index("$methods")
        node[place : place + 1] = names
    elif isinstance(node, list | dict):
        for child in node.values() if isinstance(node, dict) else node:
            _offer(child, names)


def defaults() -> dict[str, Any]:
    """Every setting at its default."""
    return _defaults(schema())


def _defaults(node: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: deepcopy(child["default"]) if "default" in child else _defaults(child)
        for name, child in node["properties"].items()
    }


@cache
def leaves() -> dict[str, dict[str, Any]]:
    """The schema of each setting, by dotted key."""
    return dict(_leaves(schema(), ""))


def _leaves(node: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, child in node["properties"].items():
        if "default" in child:
            yield prefix + name, child
        else:
            yield from _leaves(child, f"{prefix}{name}.")


def lookup(settings: Mapping[str, Any], key: str) -> Any:
    """The setting or section at a dotted key."""
    return reduce(getitem, key.split("."), settings)


def named_paths(settings: Mapping[str, Any]) -> dict[str, str]:
    """The files and folders that the settings name, by dotted key.

    The second and later files of a list have their number after the key.
    """
    return {
        f"{key} {place}" if place > 1 else key: path
        for key in leaves()
        for place, path in enumerate(paths_at(settings, key), 1)
    }


def paths_at(settings: Mapping[str, Any], key: str) -> list[str]:
    """The paths that one setting names: none, one, or a list."""
    value = lookup(settings, key)
    return [one for one in (value if isinstance(value, list) else [value]) if is_path(key, one)]


def is_path(key: str, value: Any) -> bool:
    """Whether a setting's value is a path, as opposed to null or a built-in name."""
    leaf = leaves()[key]
    takes_path = any(part.get("format") == "path" for part in (leaf, *leaf.get("anyOf", ())))
    return takes_path and isinstance(value, str) and value not in leaf.get("names", ())
