"""`model.json`: a model as versioned plain data. Reading one runs nothing that it holds."""

import json
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from peaksift.core.arrays import Floats, Ints
from peaksift.core.errors import InputError
from peaksift.core.features import TRACE_POINTS
from peaksift.io.atomic import PathLike, write_text
from peaksift.quality.models.images import IMAGE_ROWS
from peaksift.quality.models.model import Model
from peaksift.quality.models.scorers import KINDS, LEAF, Blend, Forest, Logistic, Part, Scorer

FORMAT = "peaksift-model"
FORMAT_VERSION = 1
_KIND_NAMES = {kind: name for name, kind in KINDS.items()}
_TRIAL_ROWS = 3
_DAMAGE = OSError, LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError


def save_model(path: PathLike, model: Model) -> None:
    """Write a model, with a line for each of its top-level keys."""
    data = {"format": FORMAT, "format_version": FORMAT_VERSION, **_plain(model)}
    data["scorer"] = data.pop("scorer")  # last, as it can be long
    lines = (f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in data.items())
    write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def load_model(path: PathLike) -> Model:
    """Read a `model.json`, and check that its parts fit together."""
    try:
        data = json.loads(Path(path).read_bytes())
        if not isinstance(data, dict) or data.pop("format", None) != FORMAT:
            raise ValueError("`peaksift train` did not write it")
        if data.pop("format_version") > FORMAT_VERSION:
            raise ValueError("a newer peaksift wrote it")
        model: Model = _typed(Model, data)
        _check(model)
    except _DAMAGE as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path} cannot be read as a peaksift model: {cause}") from error
    return model


def _check(model: Model) -> None:
    """Refuse now what would otherwise fail, or be misread, on some later row."""
    if not 0 <= model.image_rows <= IMAGE_ROWS or bool(model.image_rows) == bool(model.inputs):
        raise ValueError(f"it must read either metrics, or images of up to {IMAGE_ROWS} rows")
    if any(item.scale == 0 for item in model.inputs):
        raise ValueError("an input has a scale of 0")
    if not _fits(model.scorer, len(model.inputs)):
        raise ValueError("its scorer does not fit its inputs")
    shape = (model.image_rows, TRACE_POINTS) if model.image_rows else (len(model.inputs),)
    with np.errstate(all="ignore"):
        trial = model.scorer.log_odds(np.zeros((_TRIAL_ROWS, *shape)))
    if trial.shape != (_TRIAL_ROWS,) or not np.isfinite(trial).all():
        raise ValueError("it gives no number")


def _fits(scorer: Scorer, width: int) -> bool:
    """Whether the scorer reads just the `width` columns that it is given."""
    match scorer:
        case Logistic():
            return scorer.coefficients.shape == (width,)
        case Forest():
            return all(_within(tree.column[tree.column != LEAF], width) for tree in scorer.trees)
        case Blend():
            return scorer.weights.ndim == 1 and all(_fits(one, width) for one in scorer.members)
        case Part():
            return _within(scorer.columns, width) and _fits(scorer.scorer, len(scorer.columns))
    return True  # a network uses all its weights on any row, so the trial tells


def _within(columns: Ints, width: int) -> bool:
    return bool(((columns >= 0) & (columns < width)).all())


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        kind = {"kind": _KIND_NAMES[type(value)]} if type(value) in _KIND_NAMES else {}
        return kind | {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _typed(hint: Any, value: Any) -> Any:
    """The inverse of `_plain`, led by the dataclasses' own annotations."""
    if hint is Scorer:
        return _typed(KINDS[value.pop("kind")], value)
    if isinstance(hint, type) and is_dataclass(hint):
        hints = get_type_hints(hint)
        if unknown := set(value) - set(hints):
            raise ValueError(f"'{min(unknown)}' is no part of the format")
        return hint(**{name: _typed(hints[name], item) for name, item in value.items()})
    if get_origin(hint) is tuple:
        return tuple(_typed(get_args(hint)[0], item) for item in value)
    if value is None and type(None) in get_args(hint):
        return None
    if hint in (str, int, bool):
        if type(value) is not hint:
            raise ValueError(f"{value!r:.40} is not of the type {hint.__name__}")
        return value
    array = np.array(value, np.float64)
    if not np.isfinite(array).all():
        raise ValueError("a number is not finite")
    if hint == Ints:
        return np.array([_typed(int, item) for item in value], np.int64)
    return array if hint == Floats else float(array)
