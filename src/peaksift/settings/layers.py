"""The sources of settings, checked and laid over the defaults: preset, file, `--set`."""

import difflib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from peaksift.core.resources import workflow_root
from peaksift.settings.files import read_config
from peaksift.settings.schema import defaults, is_path, leaves, lookup
from peaksift.settings.values import interpret

PATH_KEYS = ("samples", "results", "table", "features")
STUDY_KEYS = (*PATH_KEYS, "preset")
_INTERVALS = ("rt_range", "detect.peak_width")


@dataclass(frozen=True)
class SettingsSource:
    """Values from one source, which `name` names in messages. Its paths start at `folder`.

    If `chosen` is given, only those keys count as asked for; the others restate defaults.
    """

    name: str
    values: Mapping[str, Any]
    folder: Path
    chosen: frozenset[str] | None = None


@dataclass(frozen=True)
class ResolvedSettings:
    """All settings, the dotted keys that were asked for, and the values of `STUDY_KEYS`."""

    settings: dict[str, Any]
    explicit_settings: frozenset[str]
    study: dict[str, str | None]


def presets() -> dict[str, Path]:
    """The file of each preset."""
    return {path.stem: path for path in sorted(workflow_root().glob("config/presets/*.yaml"))}


def resolve(layers: Sequence[SettingsSource], problems: list[str]) -> ResolvedSettings:
    """Later layers win. A faulty value is added to `problems` and left out."""
    checked = [(layer, _checked(layer, problems)) for layer in layers]
    merged = {key: value for _, values in checked for key, value in values.items()}
    study = {key: merged.get(key) for key in STUDY_KEYS}
    if preset := _preset(study["preset"], problems):
        checked.insert(0, (preset, _checked(preset, problems)))
    settings = defaults()
    explicit_settings: set[str] = set()
    for layer, values in checked:
        for key in values.keys() - STUDY_KEYS:
            section, _, name = key.rpartition(".")
            (lookup(settings, section) if section else settings)[name] = values[key]
            if layer.chosen is None or key in layer.chosen:
                explicit_settings.add(key)
    if "calibrate.method" not in explicit_settings:  # the papers' detectors work as published
        settings["calibrate"]["method"] = (
            "auto" if settings["detect"]["method"] == "auto" else "none"
        )
    problems += _backward_intervals(settings)
    return ResolvedSettings(settings, frozenset(explicit_settings), study)


def _preset(name: str | None, problems: list[str]) -> SettingsSource | None:
    if name is None:
        return None
    if path := presets().get(name.lower()):
        return SettingsSource(f"preset {name}", read_config(path), path.parent)
    problems.append(f"There is no preset {name!r}. The presets are {', '.join(presets())}.")
    return None


def _checked(layer: SettingsSource, problems: list[str]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in _flattened(layer.values, ""):
        try:
            if key in values:
                raise ValueError("is given twice")
            values[key] = _checked_value(key, value, layer.folder)
        except ValueError as error:
            problems.append(f"{layer.name}: {key} {error}.".replace("?.", "?"))
    return values


def _flattened(values: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        key = prefix + str(name).strip().lower()
        # `table` is both a path and a section.
        is_value = key in (*leaves(), *STUDY_KEYS) and not _section(key)
        if isinstance(value, Mapping) and value and not is_value:
            yield from _flattened(value, key + ".")
        elif not (_section(key) and value in (None, "", {})):  # all its lines commented out
            yield key, value


def _section(key: str) -> list[str]:
    return [leaf for leaf in leaves() if leaf.startswith(key + ".")]


def _checked_value(key: str, value: Any, folder: Path) -> Any:
    if key in STUDY_KEYS:
        if isinstance(value, Mapping | list):
            raise ValueError("must be one name; put it in quotes if it holds brackets or a colon")
        if value in (None, "", "null"):
            return None
        return _absolute(str(value), folder) if key in PATH_KEYS else str(value)
    if inner := _section(key):
        raise ValueError(f"is a section. Set one of its keys, such as {inner[0]}")
    if key not in leaves():
        raise ValueError(f"is not a setting. Did you mean {_nearest(key)}?")
    value = interpret(value, leaves()[key])
    if isinstance(value, str) and value.lower() in leaves()[key].get("names", ()):
        return value.lower()
    if is_path(key, value) and "," in value and not os.path.exists(_absolute(value, folder)):
        with suppress(ValueError):  # a list of files without its brackets
            value = interpret(value.split(","), leaves()[key])
    if isinstance(value, list):
        return [_checked_path(key, one, folder) for one in value]
    return _checked_path(key, value, folder)


def _checked_path(key: str, value: Any, folder: Path) -> Any:
    if not is_path(key, value):
        return value
    if not os.path.exists(path := _absolute(value, folder)):
        names = ", ".join(leaves()[key].get("names", ()))
        raise ValueError(f"names {path}, which does not exist" + (names and f". Built in: {names}"))
    return path


def _absolute(text: str, folder: Path) -> str:
    """A path as written or, if that does not exist, with a Windows path's backslashes turned."""
    path = os.path.abspath(folder / os.path.expanduser(text))
    turned = os.path.abspath(folder / text.replace("\\", "/"))
    return turned if os.path.exists(turned) and not os.path.exists(path) else path


def _nearest(key: str) -> str:
    """The setting most like `key`: by its whole key or, for one in the wrong section, its name."""

    def similarity(known: str) -> float:
        whole = difflib.SequenceMatcher(None, key, known).ratio()
        name = difflib.SequenceMatcher(None, key.split(".")[-1], known.split(".")[-1]).ratio()
        return max(whole, 0.8 * name) + 0.1 * whole

    return max((*leaves(), *STUDY_KEYS), key=similarity)


def _backward_intervals(settings: Mapping[str, Any]) -> Iterable[str]:
    for key in _INTERVALS:
        value = lookup(settings, key)
        if isinstance(value, list) and value[0] >= value[1]:
            yield f"{key} must be [smaller, larger], not {value}."
