"""What every way of fitting takes and returns."""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.models.model import Model, ScaledMetric
from peaksift.quality.models.scorers import Scorer


@dataclass(frozen=True)
class TrainingTask:
    """Features labelled Good or Bad, and the metrics to learn from.

    `explain` asks for costly importances, and `search` for a search over a network's settings.
    """

    examples: LabelledFeatures
    predictors: tuple[str, ...]
    seed: int
    explain: bool = False
    search: bool = False


@dataclass(frozen=True)
class Fit:
    """A model's parts, with a row of `terms` for each coefficient or importance.

    `details` are the choices that fitting made; `cautions` are for the user's eyes.
    """

    inputs: tuple[ScaledMetric, ...]
    scorer: Scorer
    terms: pd.DataFrame = field(default_factory=pd.DataFrame)
    details: dict[str, float | str] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()

    def model(self, examples: LabelledFeatures, name: str = "", description: str = "") -> Model:
        """The model. With no inputs, it reads images as high as those of the examples."""
        rows = 0 if self.inputs or examples.images is None else examples.images.shape[1]
        return Model(name, self.inputs, self.scorer, description, rows)


@dataclass(frozen=True)
class Recipe:
    """How a model is fitted, and on which metrics: None is all, and () is images in their place.

    `repeats` is the number of subsamples of each size in the diagnostics, as its cost allows.
    """

    fit: Callable[[TrainingTask], Fit]
    predictors: tuple[str, ...] | None = None
    folds: int = 5
    repeats: int = 2
