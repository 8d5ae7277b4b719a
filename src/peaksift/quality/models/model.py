"""A fitted model: what it reads, and how it scores that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from peaksift.core.arrays import Floats
from peaksift.core.errors import InputError
from peaksift.quality.models.scorers import Scorer, sigmoid

NEEDS = {
    "smp_to_blk": "blanks",
    "smp_to_std": "standards",
    "stans_found": "standards",
    "pooled_cv": "pooled QCs",
    "pooled_cv_rob": "pooled QCs",
    **dict.fromkeys(("f", "scale", "lmin"), "the centwave detector"),
}
_IMAGES_AT_ONCE = 512


@dataclass(frozen=True)
class ScaledMetric:
    """A metric as the scorer sees it: clipped to `low` and `high`, less `centre`, over `scale`.

    An empty or infinite value is first replaced by `fill`. A study that has no value at all is
    refused, unless the input is `optional`.
    """

    name: str
    fill: float = 0.0
    centre: float = 0.0
    scale: float = 1.0
    low: float | None = None
    high: float | None = None
    optional: bool = False

    def values(self, table: pd.DataFrame) -> Floats:
        """The prepared column."""
        raw = numbers(table, self.name)
        filled = np.where(np.isfinite(raw), raw, self.fill)
        low = -np.inf if self.low is None else self.low
        high = np.inf if self.high is None else self.high
        return (np.clip(filled, low, high) - self.centre) / self.scale


@dataclass(frozen=True)
class Model:
    """Reads the metrics `inputs` or, if `image_rows` is above 0, images of that height."""

    name: str
    inputs: tuple[ScaledMetric, ...]
    scorer: Scorer
    description: str = ""
    image_rows: int = 0

    @property
    def predictors(self) -> tuple[str, ...]:
        """The names of the metrics that it reads."""
        return tuple(item.name for item in self.inputs)

    def lacking(self, table: pd.DataFrame) -> list[str]:
        """The metrics that it needs and of which the table has no value."""
        needed = (item.name for item in self.inputs if not item.optional)
        return [name for name in needed if not has_values(table, name)]

    def lenient(self) -> "Model":
        """The model for a part of a study, where a sparse metric may have no value by chance."""
        return replace(self, inputs=tuple(replace(item, optional=True) for item in self.inputs))

    def probability(self, table: pd.DataFrame, images: np.ndarray | None = None) -> Floats:
        """The probability that each row of the table is a good feature."""
        return sigmoid(self.log_odds(table, images))

    def log_odds(self, table: pd.DataFrame, images: np.ndarray | None = None) -> Floats:
        """The same as log-odds. Images are bytes, features x rows x columns."""
        if not len(table):
            return np.empty(0)
        if self.image_rows:
            return self._image_log_odds(images)
        if lacking := self.lacking(table):
            raise InputError(
                f"The model '{self.name}' needs {described(lacking)}, which this study lacks. "
                "Choose another model, or train one on a study of the same design."
            )
        return self.scorer.log_odds(matrix(self.inputs, table))

    def _image_log_odds(self, images: np.ndarray | None) -> Floats:
        if images is None or images.shape[1] != self.image_rows:
            raise InputError(
                f"The model '{self.name}' needs the features' traces, as images of "
                f"{self.image_rows} rows, which this study lacks."
            )
        chunks = np.array_split(images, math.ceil(len(images) / _IMAGES_AT_ONCE))
        return np.concatenate([self.scorer.log_odds(chunk / 255) for chunk in chunks])


def numbers(table: pd.DataFrame, name: str) -> Floats:
    """A column as floats; all NaN if the table has none of that name."""
    if name not in table:
        return np.full(len(table), np.nan)
    try:
        return table[name].to_numpy(np.float64, na_value=np.nan)
    except ValueError as error:
        raise InputError(f"The column '{name}' is read as numbers, but holds text.") from error


def has_values(table: pd.DataFrame, name: str) -> bool:
    """Whether the table has such a column, and it is not wholly empty."""
    return bool(np.isfinite(numbers(table, name)).any())


def matrix(inputs: tuple[ScaledMetric, ...], table: pd.DataFrame) -> Floats:
    """The prepared inputs, a row a feature."""
    return np.column_stack([item.values(table) for item in inputs])


def described(metrics: Sequence[str]) -> str:
    """The metrics by name, grouped by what a study must have for them."""
    groups: dict[str, list[str]] = {}
    for name in metrics:
        groups.setdefault(NEEDS.get(name, ""), []).append(name)
    return "; ".join(
        ", ".join(names) + (f" (from {need})" if need else "") for need, names in groups.items()
    )
