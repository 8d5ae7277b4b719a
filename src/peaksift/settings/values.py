"""One setting's value: what the user's text means, and what the schema allows, in words."""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from jsonschema import Draft202012Validator

Schema = Mapping[str, Any]

_WORDS = {"": None, "~": None, "null": None, "true": True, "yes": True, "on": True}
_WORDS |= {"false": False, "no": False, "off": False}
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_NOUNS = {
    "number": "a number",
    "integer": "a whole number",
    "string": "text",
    "boolean": "true or false",
    "null": "null",
    "object": "a set of `key: value` lines",
}
_LIMITS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}


def interpret(value: Any, schema: Schema) -> Any:
    """The first reading of `value` that the schema allows; ValueError if there is none."""
    validator = Draft202012Validator(schema)
    if isinstance(value, str) and "," in value:
        one, several = [_typed(value.strip())], _each_text(value.split(","), _typed)
        if not isinstance(one[0], str) and validator.is_valid(one) and validator.is_valid(several):
            raise ValueError(f"could be one number or two: write {one} or {several}, not {value}")
    for reading in _readings(value):
        if _is_finite(reading) and validator.is_valid(reading):
            return reading
    raise ValueError(f"must be {describe(schema)}, not {_shown(value)}")


def _readings(value: Any) -> Iterator[Any]:
    for read in (_typed, str, _lower_case):
        yield _each_text(value, read)
    if isinstance(value, str) and value.strip():  # a list of one, or one without its brackets
        yield from _readings(value.split(","))


def _each_text(value: Any, read: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_each_text(item, read) for item in value]
    if isinstance(value, Mapping):
        return {key: _each_text(item, read) for key, item in value.items()}
    return read(value.strip()) if isinstance(value, str) else value


def _typed(text: str) -> Any:
    word = text.lower()
    if not _NUMBER.fullmatch(word) or _THOUSANDS_OR_DECIMALS.fullmatch(word):
        return _WORDS.get(word, text)
    number = float(word.replace(",", "."))
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _lower_case(text: str) -> Any:
    return _typed(text.lower())


def _is_finite(value: Any) -> bool:
    if isinstance(value, list):
        return all(map(_is_finite, value))
    return not isinstance(value, float) or math.isfinite(value)


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return "[" + ", ".join(map(str, value[:10])) + "]"
    return "empty" if value == "" else repr(value)[:200]


def describe(schema: Schema) -> str:
    """The values that a schema allows, such as "`auto` or a number above 0"."""
    choices = _choices(schema)
    return choices[0] if len(choices) == 1 else f"{', '.join(choices[:-1])} or {choices[-1]}"


def _choices(schema: Schema) -> list[str]:
    if branches := schema.get("anyOf") or schema.get("oneOf"):
        return [choice for branch in branches for choice in _choices(branch)]
    if "const" in schema or "enum" in schema:
        words = schema.get("enum") or [schema["const"]]
        return ["null" if word is None else f"`{word}`" for word in words]
    kinds = schema.get("type", "string")
    names = [f"`{name}`" for name in schema.get("names", [])]
    return names + [_noun(kind, schema) for kind in ([kinds] if isinstance(kinds, str) else kinds)]


def _noun(kind: str, schema: Schema) -> str:
    if kind == "array":
        size = schema.get("minItems") if "maxItems" in schema else None
        length = f" of {size}" if size and size == schema["maxItems"] else ""
        repeats = " without repeats" if schema.get("uniqueItems") else ""
        items = f" (each {describe(schema['items'])})" if "items" in schema else ""
        return f"a list{length}{repeats}{items}"
    if kind == "string" and schema.get("format") == "path":
        return "a path"
    if kind not in ("number", "integer"):
        return _NOUNS[kind]
    if "minimum" in schema and "maximum" in schema:
        return f"{_NOUNS[kind]} from {schema['minimum']} to {schema['maximum']}"
    limits = [f"{words} {schema[key]}" for key, words in _LIMITS.items() if key in schema]
    return f"{_NOUNS[kind]} {' and '.join(limits)}".strip()
