"""The `classify` rule's work, from its files to its results."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from peaksift.core.errors import InputError
from peaksift.quality import classify
from peaksift.quality.evaluation.validation import train
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.labels import read_labels, with_labels
from peaksift.quality.models.names import FITTED, fits_in_run, model_file
from peaksift.quality.models.store import load_model
from peaksift.quality.training.recipes import RECIPES
from peaksift.quality.training.sources import with_traces


@dataclass(frozen=True)
class ClassifierSettings:
    """The section `classifier`."""

    model: str
    labels: str | None
    threshold: float
    fdr: float | None


def labelled_study(metrics: pd.DataFrame, labels: str | None) -> LabelledFeatures:
    """The run's features, with the labels of a file if one is given."""
    if labels is None:
        return LabelledFeatures("this study", metrics.assign(label="").astype({"label": str}))
    return LabelledFeatures(Path(labels).name, with_labels(metrics, read_labels(labels), labels))


def score(
    study: LabelledFeatures,
    settings: ClassifierSettings,
    seed: int,
    results: Path,
    from_table: bool,
) -> classify.Scores:
    """Fit a model or apply one, with the traces in `results` if it reads them."""
    if fits_in_run(settings.model, settings.labels, from_table):
        if not from_table:
            study = with_traces(study, results, RECIPES[settings.model].predictors)
        return classify.fitted_scores(train(settings.model, [study], seed))
    model = load_model(model_file(settings.model))
    if from_table and settings.model == "default":
        return classify.table_scores([model, load_model(model_file("two-parameter"))], study)
    if from_table and settings.model in FITTED and model.lacking(study.table):
        return classify.table_scores([], study)
    if not from_table:
        study = with_traces(study, results, model.predictors)
    try:
        return classify.applied_scores(model, study)
    except InputError as error:
        raise InputError(f"classifier.model={settings.model}: {error}") from error
