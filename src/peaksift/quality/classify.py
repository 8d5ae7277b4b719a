"""The `classify` stage: a probability for every feature, and the threshold in force."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from peaksift.core.arrays import Floats
from peaksift.core.errors import InputError
from peaksift.core.notes import note, warn
from peaksift.quality.evaluation.validation import Training
from peaksift.quality.fdr import FdrEstimate, FdrEstimator
from peaksift.quality.labelled_features import LabelledFeatures
from peaksift.quality.models.model import Model, has_values, numbers
from peaksift.quality.models.predictors import DISPENSABLE

_ERRORS_TO_RULE_OUT = 3  # n labels without an error still allow a rate of 3 / n, at 95 %
_TOLERABLE_EXCESS = 3  # the top of the interval, in targets
_COSTLY_LOSS = 0.2  # of the good features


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
        if all(has_values(study.table, name) for name in set(model.predictors) - set(DISPENSABLE)):
            return applied_scores(model, study)
    note(
        "The table has no probabilities or peak-shape metrics, so no feature is dropped as noise.",
        "To score its features against the raw runs, use `peaksift run --features TABLE`.",
    )
    return Scores(probability, probability, None, "none")


def decide(
    scores: Scores, study: LabelledFeatures, threshold: float, target_fdr: float | None, seed: int
) -> dict[str, Any]:
    """The stage's facts, `threshold` among them. A target takes the threshold's place."""
    errors, estimate = FdrEstimator(study, scores.held_out, seed), None
    if target_fdr is not None and len(study):
        if scores.source == "none":
            raise InputError("classifier.fdr needs probabilities, and the table gives none.")
        threshold = errors.threshold_for(target_fdr)
    if target_fdr is not None or errors.calibrated:
        estimate = errors.at(threshold)
    if estimate and errors.calibrated:
        note(str(estimate))
        if target_fdr is not None:
            _warn_of_the_price(estimate, target_fdr, unlabelled=not study.decided.all())
    elif estimate:
        warn(str(estimate), "Label features with `peaksift label`, and set classifier.labels.")
    elif target_fdr is not None and len(study):
        warn(
            f"No threshold is estimated to hold the share of noise to {_percent(target_fdr)}, so "
            "no feature is kept.",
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


def _warn_of_the_price(estimate: FdrEstimate, target: float, unlabelled: bool) -> None:
    needed = math.ceil(_ERRORS_TO_RULE_OUT / target)
    if unlabelled and (estimate.labels < needed or estimate.high > _TOLERABLE_EXCESS * target):
        warn(
            f"{estimate.labels} labels are too few to hold the share of noise to "
            f"{_percent(target)}: it may be as high as {estimate.high:.1%}.",
            f"Label at least {max(needed, 2 * estimate.labels)} features, or raise classifier.fdr.",
        )
    if estimate.lost > _COSTLY_LOSS:
        warn(
            f"Holding the share of noise to {_percent(target)} loses an estimated "
            f"{estimate.lost:.0%} of the good features.",
            "To keep more of them, raise classifier.fdr or label more features.",
        )


def _percent(share: float) -> str:
    return f"{100 * share:g} %"


def probability_table(scores: Scores, study: LabelledFeatures) -> pd.DataFrame:
    """The rows of `probability.parquet`."""
    table = study.table.assign(probability=scores.probability)
    return table.filter(["feature", "probability", "label", "chosen"])
