"""Numbers and lists in sentences."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any


def count_of(number: int, noun: str) -> str:
    """`1 run`, `1,200 runs`."""
    plural = "es" if noun.endswith("ch") else "s"
    return f"{number:,} {noun}{'' if number == 1 else plural}"


def joined(items: Iterable[str]) -> str:
    """`a, b and c`."""
    *others, last = list(items) or [""]
    return f"{', '.join(others)} and {last}" if others else last


def rounded(value: Any) -> str:
    """A setting's value, with numbers to three significant digits."""
    if isinstance(value, list | tuple):
        return "[" + ", ".join(rounded(item).replace(",", "") for item in value) + "]"
    if isinstance(value, bool) or value is None:
        return {True: "true", False: "false", None: "null"}[value]
    if isinstance(value, float):
        short = float(f"{value:.3g}")
        return f"{short:,.0f}" if abs(short) >= 1000 else f"{short:g}"
    return str(value)


def flattened(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """Nested settings as dotted keys, each with its value as `--set` takes it."""
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value if isinstance(value, str) else json.dumps(value)
