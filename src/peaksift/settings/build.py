"""Frozen dataclasses from a checked section of the settings."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar, get_args, get_type_hints

Section = TypeVar("Section")


def build(kind: type[Section], values: Mapping[str, Any]) -> Section:
    """Fill the fields of `kind` from `values`, which may hold more.

    Lists become tuples, a nested section becomes its field's dataclass, and `auto` becomes None
    unless the field is text.
    """
    hints = get_type_hints(kind)
    names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    return kind(**{name: _converted(hints[name], values[name]) for name in names})


def _converted(hint: Any, value: Any) -> Any:
    if isinstance(hint, type) and is_dataclass(hint):
        return build(hint, value)
    if isinstance(value, list):
        return tuple(value)
    is_text = str in (hint, *get_args(hint))
    return None if value == "auto" and not is_text else value
