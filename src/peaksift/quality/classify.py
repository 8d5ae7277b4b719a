"""The `classify` stage: a probability for every feature, and the threshold in force."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from peaksift.core.arrays import Floats
from peaksift.core.errors import InputError
from peaksift.core.notes import note, warn
from peaksift.quality.evaluation.validation import Training
from peaksift.quality.fdr import FdrEstimator
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.models.model import Model, has_values, numbers


@dataclass(frozen=True)
class Scores:
    """`held_out` equals `probability`, except where a feature's label trained the model."""

    probability: Floats
    held_out: Floats
    model: str | None
    source: str  # fitted, applied, table or none
    description: str = ""
    training: Training | None = None


def fitted_scores(training: Training) -> Scores:
    """The scores of the features that a model was trained among."""
    model, study = training.model, training.whole
    probability = model.probability(study.table, study.images)
    held_out = probability.copy()
    held_out[study.decided] = training.trials[0].probability
    return Scores(probability, held_out, model.name, "fitted", model.description, training)


def applied_scores(model: Model, study: LabelledFeatures) -> Scores:
    """The scores of a model that was trained elsewhere."""
    probability = model.probability(study.table, study.images)
    return Scores(probability, probability, model.name, "applied", model.description)


def table_scores(models: list[Model], study: LabelledFeatures) -> Scores:
    """Without runs: the table's own probability, or the first model that its metrics allow."""
    probability = numbers(study.table, "probability")
    if has_values(study.table, "probability"):
        if ((probability < 0) | (probability > 1)).any():
            raise InputError("The table's column 'probability' has values outside 0 to 1.")
        return Scores(probability, probability, None, "table")
    for model in models:
        if all(has_values(study.table, name) for name in model.predictors):
            return applied_scores(model, study)
    note(
        "The table has no probabilities or peak-shape metrics, so no feature is dropped as noise.",
        "To score its features against the raw runs, use `peaksift run --features TABLE`.",
    )
    return Scores(probability, probability, None, "none")


def decide(
    scores: Scores, study: LabelledFeatures, threshold: float, target_fdr: float | None, seed: int
) -> dict[str, Any]:
    """The stage's facts, `threshold` among them. A target FDR takes the threshold's place."""
    errors, estimate = FdrEstimator(study, scores.held_out, seed), None
    if target_fdr is not None and len(study):
        if scores.source == "none":
            raise InputError("classifier.fdr needs probabilities, and the table gives none.")
        threshold = errors.threshold_for(target_fdr)
    if target_fdr is not None or errors.calibrated:
        estimate = errors.at(threshold)
    if estimate and errors.calibrated:
        note(str(estimate))
    elif estimate:
        warn(str(estimate), "Label features with `peaksift label`, and set classifier.labels.")
    elif target_fdr is not None and len(study):
        warn(
            f"No threshold is estimated to reach an FDR of {target_fdr:g}, so no feature is kept.",
            "Raise classifier.fdr, or label more features.",
        )
    counts = study.table["label"].value_counts()
    return {
        "model": scores.model,
        "source": scores.source,
        "description": scores.description,
        "threshold": threshold,
        "target_fdr": target_fdr,
        "fdr": estimate and {**asdict(estimate), "text": str(estimate)},
        "labels": {label: int(n) for label, n in sorted(counts.items()) if label},
        "reaching": int(np.sum(scores.probability >= threshold)),
        "estimates": {} if target_fdr is None else {"classifier.threshold": threshold},
    }


def probability_table(scores: Scores, study: LabelledFeatures) -> pd.DataFrame:
    """The rows of `probability.parquet`."""
    return study.table.assign(probability=scores.probability)[["feature", "probability", "label"]]
