"""Config files and `--set` values, read as text so that the schema decides what each means.

YAML alone would take `007` for 7, `no` for false and `1e5` for text.
"""

import json
import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

import yaml

from peaksift.core.errors import InputError
from peaksift.io.delimited.text import read_text

MAX_VALUES = 100_000  # aliases can make a short file unfold without end

# What word processors put in place of plain quotes, spaces and the minus sign.
_TYPOGRAPHY = str.maketrans("\u201c\u201d\u201e\u2018\u2019\xa0\u2212", '"""\'\' -')
_WINDOWS_PATH = re.compile(r'"([A-Za-z]:\\[^\\"\'][^"\'\n]*)"')


def read_config(path: Path) -> dict[str, Any]:
    """The keys and values of a YAML or JSON file."""
    text = read_text(path)
    try:
        values = json.loads(text, object_pairs_hook=lambda pairs: _unique(pairs, str(path)))
    except (json.JSONDecodeError, RecursionError):
        values = _parse(_tidied(text), str(path))
    if values in (None, ""):
        return {}
    if not isinstance(values, dict):
        raise InputError(f"{path} is not a config: its lines should read like `polarity: auto`.")
    return values


def parse_assignment(text: str) -> dict[str, Any]:
    """The key and value of `KEY=VALUE`."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {text} is not of the form KEY=VALUE.")
    value = value.strip()
    is_yaml = value.startswith(("[", "{", "'", '"'))
    return {key: _parse(value, f"--set {text}") if is_yaml else value}


def _tidied(text: str) -> str:
    """The text without what editors add and YAML refuses or takes literally."""
    text = re.sub(r"(?m)^[ \t\xa0]+", lambda indent: indent[0].expandtabs(4), text)
    text = re.sub(r"(?<=[:,\[\s])[\u201c\u201d\u201e\u2018\u2019\u2212]|\xa0", _plain, text)
    text = re.sub(r"(?m)[\u201c\u201d\u2018\u2019](?=\s*([,\]#]|$))", _plain, text)
    return _WINDOWS_PATH.sub(r"'\1'", text.replace("\t", " "))


def _plain(sign: re.Match[str]) -> str:
    return sign[0].translate(_TYPOGRAPHY)


def _parse(text: str, source: str) -> Any:
    try:
        node = yaml.compose(text, yaml.BaseLoader)
        return None if node is None else _values(node, source, count())
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}," if error.problem_mark else ""
        is_indent = "block" in str(error.problem) or "mapping values" in str(error.problem)
        hint = " Indent with spaces, not tabs, and a section's lines alike." if is_indent else ""
        raise InputError(f"{source}{line} is not valid YAML: {error.problem}.{hint}") from error
    except (yaml.YAMLError, RecursionError) as error:
        raise InputError(f"{source} is not valid YAML, or is nested too deeply.") from error


def _values(node: yaml.Node, source: str, counter: Iterator[int]) -> Any:
    if next(counter) > MAX_VALUES:
        raise InputError(f"{source} holds more than {MAX_VALUES} values, the limit for a config.")
    if isinstance(node, yaml.SequenceNode):
        return [_values(item, source, counter) for item in node.value]
    if isinstance(node, yaml.MappingNode):
        pairs = [[_values(side, source, counter) for side in pair] for pair in node.value]
        return _unique([(str(key), value) for key, value in pairs], source)
    return node.value


def _unique(pairs: list[tuple[str, Any]], source: str) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in pairs:
        if key in values:
            raise InputError(f"{source} has the key {key!r} twice. Keep one.")
        values[key] = value
    return values
